import { render } from "preact";
import { App } from "./App";
import { keepFresh } from "./state/live";
import "./styles/index.css";

void keepFresh();
render(<App />, document.getElementById("app")!);
