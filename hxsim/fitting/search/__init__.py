"""Finding the controller that was at work, and every candidate worth weighing."""
