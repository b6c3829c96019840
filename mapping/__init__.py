"""Wave-load RAOs turned into static load cases on a mesh."""
