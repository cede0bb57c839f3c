"""Design under the error model, in which every pipe, demand and site may be off."""
