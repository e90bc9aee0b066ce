"""One call for each command. Each checks its options, and then wires the layers below together."""
