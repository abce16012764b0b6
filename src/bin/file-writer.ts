import { MessagePort, workerData } from "node:worker_threads";
import { type FileBatch, writeBatch } from "../core/disk/file-batch.ts";

const port: unknown = workerData;
const folders = new Set<string>();
if (port instanceof MessagePort) port.on("message", (batch: FileBatch) => port.postMessage(writeBatch(batch, folders)));
