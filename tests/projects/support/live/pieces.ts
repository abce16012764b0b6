/** Text for new things, shared by the sample and the edits. */
import { escaped } from "../patch.ts";
import { SILENT, START } from "./model.ts";

export const fields = (values) =>
  Object.entries(values)
    .map(([tag, value]) => `<${tag} Value="${escaped(value)}"/>`)
    .join("");

export const parameter = (tag, manual, take) =>
  `<${tag}>${fields({ LomId: 0, Manual: manual })}
  <AutomationTarget Id="${take()}">${fields({ LockEnvelope: 0 })}</AutomationTarget></${tag}>`;

export const device = (tag, id, knob, take) =>
  `<${tag} Id="${id}">${parameter("On", true, take)}<Pointee Id="${take()}"/>
  ${fields({ LastSelectedTimeableIndex: 0, UserName: "" })}${parameter(knob, 0.5, take)}</${tag}>`;

export const sendHolder = (idAttribute, take, level = SILENT) =>
  `<TrackSendHolder${idAttribute}>${parameter("Send", level, take)}${fields({ Active: true })}</TrackSendHolder>`;

export function envelope(id, target, start, points) {
  const events = [[START, start], ...points].map(
    ([time, level], at) => `<FloatEvent Id="${at}" Time="${time}" Value="${level}"/>`,
  );
  return `<AutomationEnvelope Id="${id}"><EnvelopeTarget>${fields({ PointeeId: target })}</EnvelopeTarget>
  <Automation><Events>${events.join("")}</Events></Automation></AutomationEnvelope>`;
}

export const locator = (idAttribute, time, name) =>
  `<Locator${idAttribute}>
  ${fields({ LomId: 0, Time: time, Name: name, Annotation: "", IsSongStart: false })}</Locator>`;
