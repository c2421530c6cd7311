"""Reading the journal. History always comes from the stored events, so no later change of rule can rewrite it."""
