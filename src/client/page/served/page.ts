import { App } from "../app.ts";
import { Daemon, takeAccess } from "../daemon.ts";
import { element, fill } from "../dom.ts";
import { followTheme } from "../theme.ts";

followTheme();
// Pasting a new address into this tab changes only the fragment, which loads nothing by itself.
addEventListener("hashchange", () => location.reload());
const access = takeAccess();
const daemon = access && (await Daemon.connect(access));
if (daemon) await new App(daemon).start(document.body);
else {
  const advice = "Run `muse ui` in your repository, and open the address that it prints.";
  fill(document.body, element("div", { class: "empty" }, element("h2", {}, "Not connected"), element("p", {}, advice)));
}
