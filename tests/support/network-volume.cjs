// Preloaded into a daemon, this makes any folder called `share` look like an NFS volume: it says so when asked, and it
// accepts watches but reports no change.
const fs = require("node:fs");
const { syncBuiltinESMExports } = require("node:module");

const NFS = 0x6969;
const { statfsSync, watch } = fs;
const isShared = (path) => /\/share(\/|$)/.test(path);

fs.statfsSync = (path) => (isShared(path) ? { type: NFS } : statfsSync(path));
fs.watch = (path, options, listener) => watch(path, options, isShared(path) ? () => {} : listener);
syncBuiltinESMExports();
