import { formatDuration } from "../time/duration.ts";
import type { CallResult, Caps, Module } from "./sandbox.ts";

export interface Task {
  readonly module: Module;
  readonly caps: Caps;
  /** Without it the module is only compiled. */
  readonly call?: { readonly argumentJson: string; readonly apiNames: readonly string[] };
}

export interface ApiReply {
  readonly id: number;
  /** `{ value }` or `{ error }` */
  readonly json: string;
}

export type ToWorker = ({ readonly kind: "task" } & Task) | ({ readonly kind: "reply" } & ApiReply);

export type FromWorker =
  | { readonly kind: "started" }
  | { readonly kind: "request"; readonly id: number; readonly name: string; readonly parametersJson: string }
  | { readonly kind: "done"; readonly result: CallResult; readonly spent: boolean };

export function timeCapText({ timeoutMs }: Caps): string {
  return `passed the time cap of ${formatDuration(timeoutMs)}`;
}
