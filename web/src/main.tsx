import { render } from "preact";
import { App } from "./App";
import { keepFresh } from "./state/live";
import "./styles/theme.css";
import "./styles/base.css";
import "./styles/shell.css";
import "./styles/components.css";
import "./styles/graphics.css";
import "./styles/views.css";
import "./styles/print.css";

void keepFresh();
render(<App />, document.getElementById("app")!);
