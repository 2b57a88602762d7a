"""These checks find requests that were treated worse than the procedure promises."""
