import type { Litter } from "../../core/ignore/litter.ts";

const anywhere = (...patterns: string[]): Litter[] => patterns.map((pattern) => ({ pattern }));
const beside = (project: string, ...patterns: string[]): Litter[] =>
  patterns.map((pattern) => ({ pattern, beside: project }));

/** Backups, caches and waveform pictures that music programs write beside a project, and can make again. */
export const DAW_LITTER: readonly Litter[] = [
  // Ableton Live. Lisp also has files that end in `.asd`.
  ...anywhere("**/Backup/*.als", "Icon\r"),
  ...anywhere(...["wav", "aif", "aiff", "flac", "mp3", "ogg", "m4a", "mp4", "mov"].map((type) => `*.${type}.asd`)),
  ...beside(".als", "*.asd"),
  // REAPER
  ...anywhere("*.rpp-bak", "*.rpp-undo", "*.reapeaks", "*.reapindex"),
  // MuseScore
  ...anywhere(".mscbackup/", "*.mscz~", "*.mscx~", "*.mscz.autosave", "*.mscx.autosave", ".*.mscz,", ".*.mscx,"),
  // LMMS
  ...anywhere("*.mmp.bak", "*.mmpz.bak"),
  // Ardour
  ...anywhere("*.ardour.bak"),
  ...beside(".ardour", "*.history", "*.history.bak", "*.pending", "instant.xml", "peaks/", "analysis/", "dead/"),
  // Logic, whose project is a folder.
  ...anywhere("Undo Data.nosync/"),
  ...anywhere(
    ...["Project File Backups/", "Autosave/", "Freeze Files/", "Freeze Files.nosync/"].map(
      (name) => `**/*.logicx/**/${name}`,
    ),
  ),
  ...beside(".logicx", "Freeze Files/"),
  // FL Studio
  ...anywhere("**/Backup/*.flp"),
  // Cubase
  ...beside(".cpr", "*.bak", "*.csh", "Auto Saves/", "Images/"),
  // Pro Tools
  ...anywhere("Session File Backups/", "WaveCache.wfm", "*.bak.*.ptx"),
  // Bitwig
  ...anywhere("**/auto-backups/**/*.bwproject"),
  // Studio One
  ...anywhere("**/History/*.song"),
  ...beside(".song", "Cache/"),
  // Audacity
  ...anywhere("*.aup3-shm"),
  {
    pattern: "*.aup3-wal",
    warning: "the project is open in Audacity and may be incomplete; close it and commit again",
  },
];
