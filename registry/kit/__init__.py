"""What all screens and API routes share. It stands above the services, and none of them imports it."""
