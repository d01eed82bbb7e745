"""What changed since the previous result, why, and the record for the next."""
