import { pitchLabel, placeOf, type Version } from "../../cli/roll/layout.ts";
import type { Roll, RollNote, RollTrack, Tone } from "../../rpc/methods/ui.ts";
import type { Conflict } from "./conflict.ts";
import { button, element, fill } from "./dom.ts";
import { Player } from "./player.ts";
import { RollCanvas } from "./roll-canvas.ts";

const HINT =
  "Space plays · 1 and 2 switch sides · N and P step through changes · + − 0 zoom · click to place the cursor";

/** A piano roll with its transport, its track switches and its legend. */
export class RollPanel {
  readonly #transport = element("div", { class: "bar" });
  readonly #tracks = element("div", { class: "bar tracks" });
  readonly #readout = element("p", { class: "readout", "aria-live": "polite" });
  readonly #canvas = new RollCanvas({
    onSeek: (beat) => this.#seek(beat),
    onHover: (found) => this.#describe(found),
  });
  readonly #player = new Player(
    (beat) => this.#canvas.follow(beat),
    () => this.#stop(),
  );
  readonly root = element(
    "section",
    { class: "roll", "aria-label": "Piano roll", hidden: "" },
    this.#transport,
    this.#tracks,
    this.#canvas.root,
    this.#readout,
  );
  #roll: Roll | null = null;
  #subject = "";
  /** Set for a conflict: what the user calls each side. */
  #names: Conflict["names"] | null = null;
  #playing: Version | null = null;
  #lastPlayed: Version = "after";
  #cursor = 0;
  /** The index of the changed note that the user last stepped to. */
  #step = -1;
  readonly #muted = new Set<string>();

  /** A new roll of the same `subject`, as after a save, keeps the view and goes on playing. */
  show(roll: Roll | null, subject: string, names: Conflict["names"] | null): void {
    const isNew = subject !== this.#subject || this.#roll === null;
    [this.#roll, this.#subject, this.#names, this.#step] = [roll, subject, names, -1];
    this.root.hidden = roll === null;
    if (isNew || roll === null) {
      this.#muted.clear();
      this.#cursor = 0;
      this.#stop();
    }
    this.#update();
    this.#describe(null);
    if (!isNew || roll === null) return;
    const first = names === null ? undefined : (roll.marks[0]?.beat ?? this.#changes()[0]?.note.beat);
    // Playback of a clash starts a little before it.
    this.#cursor = Math.max(0, Math.floor(first ?? 0) - 2);
    if (first === undefined) this.#canvas.fit();
    else this.#canvas.frame(first);
    this.#canvas.revealFirstChange();
    this.#canvas.placeCursor(this.#cursor);
  }

  onKey(key: string): boolean {
    const actions: Readonly<Record<string, () => void>> = {
      " ": () => this.#toggle(this.#playing ?? this.#lastPlayed),
      1: () => this.#toggle("before"),
      2: () => this.#toggle("after"),
      n: () => this.#stepBy(1),
      p: () => this.#stepBy(-1),
      "+": () => this.#canvas.zoomBy(1.5),
      "=": () => this.#canvas.zoomBy(1.5),
      "-": () => this.#canvas.zoomBy(1 / 1.5),
      0: () => this.#canvas.fit(),
      home: () => this.#seek(0),
    };
    const action = this.#roll === null ? undefined : actions[key.toLowerCase()];
    action?.();
    return action !== undefined;
  }

  #audible(): RollTrack[] {
    return this.#roll?.tracks.filter(({ name }) => !this.#muted.has(name)) ?? [];
  }

  #changes(): { track: RollTrack; note: RollNote }[] {
    return this.#audible()
      .flatMap((track) => track.notes.filter(({ change }) => change !== "kept").map((note) => ({ track, note })))
      .sort((a, b) => a.note.beat - b.note.beat);
  }

  /** Switching sides while playing carries on from the same beat, to compare by ear. */
  #toggle(version: Version): void {
    if (this.#playing === version) this.#stop();
    else {
      this.#playing = version;
      this.#lastPlayed = version;
      this.#update();
    }
  }

  #stop(): void {
    this.#player.stop();
    this.#playing = null;
    this.#update();
    this.#canvas.placeCursor(this.#cursor);
  }

  #seek(beat: number): void {
    this.#cursor = beat;
    this.#player.stop();
    this.#update();
    this.#canvas.follow(beat);
  }

  #stepBy(step: 1 | -1): void {
    const changes = this.#changes();
    this.#step = (Math.max(this.#step, step < 0 ? 0 : -1) + step + changes.length) % Math.max(1, changes.length);
    const found = changes[this.#step];
    if (found === undefined) return;
    this.#seek(found.note.beat + (found.note.change === "removed" ? (found.note.slid ?? 0) : 0));
    this.#canvas.reveal(found.track, found.note);
    this.#describe(found);
  }

  #describe(found: { track: RollTrack; note: RollNote } | null): void {
    const roll = this.#roll;
    if (found === null || roll === null) {
      fill(this.#readout, HINT);
      return;
    }
    const { track, note } = found;
    const words = ({ pitch, beat, beats, velocity }: Tone) =>
      `${pitchLabel(pitch)} at ${placeOf(roll, beat)}, length ${Math.round(beats * 100) / 100}, velocity ${velocity}`;
    const names = this.#names;
    const sides = names && {
      kept: "both",
      added: names.theirs,
      removed: names.ours,
      changed: `${names.ours} → ${names.theirs}`,
    };
    const was =
      note.change === "changed" && note.was
        ? `${words({ ...note.was, beat: note.was.beat + (note.slid ?? 0) })} → `
        : "";
    fill(this.#readout, `${track.name}, ${sides?.[note.change] ?? note.change}: ${was}${words(note)}`);
  }

  #update(): void {
    const roll = this.#roll;
    if (roll === null) return;
    const tracks = this.#audible();
    if (this.#playing !== null) {
      this.#player.play(tracks, roll.tempos[this.#playing], this.#playing, this.#player.beat ?? this.#cursor);
    }
    this.#drawControls(roll);
    this.#canvas.show({ roll, tracks, shown: this.#playing ?? "both", contested: this.#names !== null });
  }

  #drawControls(roll: Roll): void {
    const names = this.#names;
    const play = (version: Version, side: "ours" | "theirs", word: string) => {
      const [on, name] = [this.#playing === version, names?.[side] ?? word];
      return button(
        {
          class: `play ${names === null ? version : side}`,
          "data-key": version,
          "aria-pressed": on,
          "aria-label": `Play ${name}`,
        },
        () => this.#toggle(version),
        name,
      );
    };
    const tool = (key: string, label: string, sign: string) =>
      button({ "data-key": key, "aria-label": label, title: `${label} (${key})` }, () => this.onKey(key), sign);
    const changes = this.#changes();
    const counted = (["added", "removed", "changed"] as const).map((change) => {
      return [change, `${changes.filter(({ note }) => note.change === change).length} ${change}`];
    });
    const legend = names === null ? counted : Object.entries(names);
    fill(
      this.#transport,
      play("before", "ours", "Before"),
      play("after", "theirs", "After"),
      element(
        "span",
        { class: "legend" },
        legend.map(([kind, words]) => element("span", { class: kind }, words)),
      ),
      [tool("P", "Previous change", "‹"), tool("N", "Next change", "›")],
      [tool("-", "Zoom out", "−"), tool("+", "Zoom in", "+"), tool("0", "Fit the whole piece", "Fit")],
    );
    const chip = ({ name }: RollTrack) => {
      const flip = () => {
        if (!this.#muted.delete(name)) this.#muted.add(name);
        this.#update();
      };
      return button({ class: "chip", "data-key": name, "aria-pressed": !this.#muted.has(name) }, flip, name);
    };
    fill(this.#tracks, roll.tracks.length > 1 && roll.tracks.map(chip));
  }
}
