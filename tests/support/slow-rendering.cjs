// Preloaded into a daemon. A thread that renders a large text with RENDERED in it stands still, as if that took for
// ever, until the file that HOLD names is removed. It first makes a file of that name with ".reached" added.
const fs = require("node:fs");
const { isMainThread, getEnvironmentData, setEnvironmentData } = require("node:worker_threads");

if (isMainThread) setEnvironmentData("hold", process.env.HOLD);
const hold = getEnvironmentData("hold");
const { join } = Array.prototype;
// The lines of a command's output are joined just before they are printed, on whichever thread has rendered them.
Array.prototype.join = function (separator) {
  const text = join.call(this, separator);
  if (separator === "\n" && text.length > 100_000 && /RENDERED/.test(text) && fs.existsSync(hold)) {
    fs.writeFileSync(`${hold}.reached`, "");
    while (fs.existsSync(hold)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
  }
  return text;
};
