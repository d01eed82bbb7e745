"""Before stage I: who does each task that names a skill, and which calendar each mode follows."""
