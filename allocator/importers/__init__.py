"""Other formats to requests files. A reader yields trains; `convert` lays them onto the network and prices them."""
