import { writeFile } from "node:fs/promises";
import { type Grant, isNodeGranted } from "../../definitions/kinds/grants.ts";
import { decodeText } from "../../definitions/parse/decode-text.ts";
import type { Monitor } from "../../monitor/monitor.ts";
import { nodeForFiles, nodeNamed } from "../../monitor/nodes/reach-node.ts";
import type { ExecutionNode, FileEntry, FileSystem } from "../../nodes/node.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import { isoTime } from "../../time/zoned-time.ts";
import { liesWithin, notGranted, SYSTEM_FOLDERS } from "../system/grants.ts";
import { type FileView, MAX_ENTRIES, MAX_READ_BYTES } from "./file-views.ts";

const viewOf = ({ type, sizeBytes, modifiedAtMs }: FileEntry): FileView => ({
  type,
  size: sizeBytes,
  modifiedAt: isoTime(modifiedAtMs),
});

/** Another node's files as a routine sees them. The owner's `read` and `write` paths hold there too. */
export class NodeFileViews {
  private readonly node: ExecutionNode;

  constructor(
    monitor: Monitor,
    private readonly name: string,
    private readonly grant: Grant,
    private readonly owner: string,
    private readonly signal: AbortSignal,
  ) {
    if (!isNodeGranted(storedCatalog(monitor.store), grant.nodes, name)) throw notGranted(`Node ${name}`, owner);
    this.node = nodeNamed(monitor, nodeForFiles(monitor.store, name));
  }

  async exists(path: string): Promise<boolean> {
    return (await this.node.fileFacts(path)) !== undefined;
  }

  async stat(path: string): Promise<FileView | null> {
    const entry = await this.system.entry(await this.admit(path, "read"));
    return entry ? viewOf(entry) : null;
  }

  async list(path: string): Promise<(FileView & { name: string })[]> {
    const entries = await this.system.entries(await this.admit(path, "read"), MAX_ENTRIES + 1);
    if (entries.length > MAX_ENTRIES) throw new Error(`${path} has more than ${MAX_ENTRIES} entries`);
    return entries.map((entry) => ({ name: entry.name, ...viewOf(entry) })).sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  async read(path: string): Promise<string> {
    const decoded = decodeText(await this.node.readFile(await this.admit(path, "read"), MAX_READ_BYTES));
    if ("problem" in decoded) throw new Error(`${path}:${decoded.line}: ${decoded.problem}`);
    return decoded.text;
  }

  async write(path: string, text: string, append: boolean): Promise<void> {
    const real = await this.admit(path, "write");
    if (append) return this.system.append(real, text);
    await using copy = await this.node.staging();
    await writeFile(copy.path, text);
    await this.node.upload(copy.path, real, { signal: this.signal });
  }

  async copy(from: string, to: string, signal: AbortSignal): Promise<void> {
    const [source, target] = [await this.admit(from, "read"), await this.admit(to, "write")];
    await using copy = await this.node.staging();
    if (!(await this.node.download(source, copy.path, { signal }))) throw new Error(`${from} does not exist`);
    await this.node.upload(copy.path, target, { signal });
  }

  async space(path: string): Promise<{ totalBytes: number; freeBytes: number }> {
    return this.system.space(await this.admit(path, "read"));
  }

  private get system(): FileSystem {
    if (!this.node.fileSystem) throw new Error(`node ${this.name} has no such view; ssh and slurm nodes have`);
    return this.node.fileSystem;
  }

  private async admit(path: string, access: "read" | "write"): Promise<string> {
    const { read = [], write = [] } = this.grant;
    const [target = "", ...granted] = await this.system.realPaths([path, ...write, ...(access === "read" ? read : [])]);
    if (liesWithin(target, granted) && !liesWithin(target, SYSTEM_FOLDERS)) return target;
    throw notGranted(`${access === "read" ? "Reading" : "Writing"} ${this.name}:${path}`, this.owner);
  }
}
