import type { Role } from "../model/role.ts";
import type { Node } from "../syntax/node.ts";
import { plainText } from "../syntax/xml.ts";
import { scalar } from "./elements.ts";
import { nameOfSample } from "./samples.ts";

/** The devices whose element is not named as the device is. */
const TITLES = new Map(
  Object.entries({
    Compressor2: "Compressor",
    Eq8: "EQ Eight",
    FilterEQ3: "EQ Three",
    StereoGain: "Utility",
    OriginalSimpler: "Simpler",
    MultiSampler: "Sampler",
    UltraAnalog: "Analog",
    InstrumentVector: "Wavetable",
    DrumGroupDevice: "Drum Rack",
    InstrumentGroupDevice: "Instrument Rack",
    AudioEffectGroupDevice: "Audio Effect Rack",
    MidiEffectGroupDevice: "MIDI Effect Rack",
  }),
);

/** A chain holds at most one of these. */
const INSTRUMENT =
  /^(Instrument|MxDeviceInstrument$|(OriginalSimpler|MultiSampler|UltraAnalog|Operator|Collision|LoungeLizard|StringStudio|Drift|DrumCell|DrumGroupDevice)$)/;

export const spaced = (name: string) => name.replace(/(?<=[a-z])(?=[A-Z])/g, " ");

export function deviceRoleInLive(device: Node): Role {
  const plugin = device.find("PluginDesc")?.children[0];
  const patch = device.find("PatchSlot")?.named("FileRef")[0];
  const given = scalar(device, "UserName") || scalar(plugin, "PlugName") || scalar(plugin, "Name");
  const title = patch === undefined ? undefined : nameOfSample(patch).replace(/\.amxd$/, "");
  return {
    kind: "device",
    name: plainText(given) || title || (TITLES.get(device.name) ?? spaced(device.name)),
    // Ids count within one chain, so both sides' new devices get the same. That is one device only if it is one type.
    key: `${device.name} ${device.field("Id")}`,
    lane: INSTRUMENT.test(device.name) ? "instrument" : undefined,
    shape: `${scalar(plugin, "PlugName") ?? scalar(plugin, "Name")} ${title}`,
  };
}

/** A plugin saves its parameters in its state too, so the two must come from one side. */
export function pluginRole(node: Node, device: Node): Role | undefined {
  if (node.name === "PluginDesc" || node.name === "BlobSlot") return { kind: "state", bundle: "state" };
  return node.name === "ParameterList" && device.find("PluginDesc") ? { kind: "setting", bundle: "state" } : undefined;
}
