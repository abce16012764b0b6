import { parentPort } from "node:worker_threads";
import { type FileBatch, writeBatch } from "../core/remote/file-batch.ts";

const folders = new Set<string>();
parentPort?.on("message", (batch: FileBatch) => parentPort?.postMessage(writeBatch(batch, folders)));
