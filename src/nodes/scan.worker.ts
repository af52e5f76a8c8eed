import { closeSync, openSync, readSync } from "node:fs";
import { Scanner, type Search } from "../end-of-job/scanner.ts";
import { errorText } from "../messages/wording.ts";

declare const self: Worker;

const PROGRESS_EVERY_MS = 1000;

self.onmessage = ({ data }: MessageEvent<{ path: string; sizeBytes: number; searches: Search[] }>): void => {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(data.path, "r");
    const opened = descriptor;
    let [left, reportedAt] = [data.sizeBytes, performance.now()];
    // Only what was there when the job ended: a process that it left behind may write on for ever.
    const hits = new Scanner(data.searches).scan((space) => {
      if (performance.now() - reportedAt > PROGRESS_EVERY_MS) {
        reportedAt = performance.now();
        self.postMessage({});
      }
      const count = readSync(opened, space, 0, Math.min(space.length, left), null);
      left -= count;
      return count;
    });
    self.postMessage({ hits });
  } catch (error) {
    self.postMessage({ error: errorText(error) });
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
};
