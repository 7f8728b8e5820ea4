"""Classical work on samples, which is never passed off as the device's."""
