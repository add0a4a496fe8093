"""Sites from pixels and cells: pictures, floor plans, ROS maps and grids."""
