"""An extract of OpenStreetMap, as a layer of buildings or one of streets."""
