import { readdir, readFile } from "node:fs/promises";
import { z } from "zod";
import { parseOrRefuse } from "../../definitions/base/schema-findings.ts";
import { fields, filledText, flag, matching, name, oneOf, text } from "../../definitions/base/values.ts";
import { findNode } from "../../definitions/kinds/definition.ts";
import { type Grant, grantOf } from "../../definitions/kinds/grants.ts";
import type { Monitor } from "../../monitor/monitor.ts";
import { isLoopback } from "../../notify/notifier.ts";
import type { HostApi } from "../../sandbox/sandbox.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import { durationMs } from "../../time/duration.ts";
import { notGranted, PathGuard, type RoutineFolders, requireHost } from "../system/grants.ts";
import { FileViews, MAX_READ_BYTES } from "./file-views.ts";
import { NodeFileViews } from "./node-views.ts";
import { operatorCommand } from "./operator-command.ts";

const MAX_REDIRECTS = 5;

const requestSchema = fields({
  url: z.url("is not a URL"),
  method: oneOf("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE").default("GET"),
  headers: z.record(z.string().regex(/^(?!host$)[\w-]+$/i, "cannot be set"), text).default({}),
  body: text.optional(),
});

const commandSchema = fields({
  node: name,
  command: matching(/^[ -~]{1,126}$/, "is not one line of up to 126 ASCII characters"),
});

/** The views of the system that an owner's routines have. `changing` guards all that has an effect. */
export function systemViews(monitor: Monitor, folders: RoutineFolders, owner: string, changing: () => void): HostApi {
  const { settings } = monitor.view();
  const grant = grantOf(settings, owner, folders.ownGrant);
  const guard = new PathGuard(folders, grant, owner);
  const path = (given: unknown): string => parseOrRefuse(fields({ path: filledText }), { path: given }).path;
  const withinCap = (): AbortSignal => AbortSignal.timeout(durationMs(settings.routines.timeout));
  const filesOf = (options: unknown): FileViews | NodeFileViews => {
    // `paths.map(api.files.read)` hands over an index here.
    const { node } = parseOrRefuse(fields({ node: name.optional() }), (typeof options === "object" && options) || {});
    const isHere = findNode(storedCatalog(monitor.store), node)?.type === "local";
    return isHere || !node
      ? new FileViews(guard, monitor.node)
      : new NodeFileViews(monitor, node, grant, owner, withinCap());
  };
  return {
    "files.exists": (at, options) => filesOf(options).exists(path(at)),
    "files.stat": (at, options) => filesOf(options).stat(path(at)),
    "files.list": (at, options) => filesOf(options).list(path(at)),
    "files.read": (at, options) => filesOf(options).read(path(at)),
    "files.write": (at, content, options) => {
      changing();
      const {
        text: written,
        append = false,
        node,
      } = parseOrRefuse(fields({ text: z.string(), append: flag.optional(), node: name.optional() }), {
        text: content,
        ...(options as object),
      });
      return filesOf({ node }).write(path(at), written, append);
    },
    "files.copy": (from, to, options) => {
      changing();
      return filesOf(options).copy(path(from), path(to), withinCap());
    },
    "disk.space": (at, options) => filesOf(options).space(path(at)),
    "operator.command": (given) => {
      changing();
      return operatorCommand(monitor, parseOrRefuse(commandSchema, given), { grant, owner, signal: withinCap() });
    },
    "processes.list": () => {
      if (!grant.processes) throw notGranted("Listing processes", owner);
      return listProcesses();
    },
    "http.request": (given) => {
      const request = parseOrRefuse(requestSchema, typeof given === "string" ? { url: given } : given);
      if (request.method !== "GET" && request.method !== "HEAD") changing();
      return httpRequest(request, grant, owner, withinCap());
    },
  };
}

/** Without their arguments, which often hold passwords. */
async function listProcesses(): Promise<object[]> {
  const processes = [];
  for (const pid of (await readdir("/proc")).filter((entry) => /^\d+$/.test(entry))) {
    const status = await readFile(`/proc/${pid}/status`, "utf8").catch(() => "");
    const field = (key: string): string | undefined => new RegExp(`^${key}:\\s+([^\\t\\n]+)`, "m").exec(status)?.[1];
    const number = (key: string): number => Number.parseInt(field(key) ?? "0", 10);
    if (status)
      processes.push({
        pid: Number(pid),
        parent: number("PPid"),
        uid: number("Uid"),
        name: field("Name"),
        memoryKb: number("VmRSS"),
      });
  }
  return processes;
}

/** Each address that a redirect leads to must be granted too, and another origin does not get the headers. */
async function httpRequest(
  request: z.output<typeof requestSchema>,
  grant: Grant,
  owner: string,
  signal: AbortSignal,
): Promise<object> {
  let { method, headers, body } = request;
  let url = new URL(request.url);
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    requireHost(grant, owner, url);
    const response = await fetch(url, {
      method,
      headers,
      body,
      signal,
      redirect: "manual",
      proxy: isLoopback(url.hostname) ? false : undefined,
    });
    const location = [301, 302, 303, 307, 308].includes(response.status) && response.headers.get("location");
    if (!location)
      return {
        status: response.status,
        headers: Object.fromEntries(response.headers),
        body: await boundedText(response),
      };
    await response.body?.cancel();
    const next = new URL(location, url);
    if (next.origin !== url.origin) headers = {};
    if (response.status < 307 && method !== "HEAD") [method, body] = ["GET", undefined];
    url = next;
  }
  throw new Error(`more than ${MAX_REDIRECTS} redirects`);
}

async function boundedText(response: Response): Promise<string> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const part of response.body ?? []) {
    size += part.length;
    if (size > MAX_READ_BYTES) throw new Error("the answer is larger than the 4 MiB that a routine can read");
    parts.push(part);
  }
  return Buffer.concat(parts).toString();
}
