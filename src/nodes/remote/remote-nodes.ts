import { join } from "node:path";
import { nameKey } from "../../definitions/base/names.ts";
import { CommandDriver } from "../command/command-driver.ts";
import type { Driver } from "../driver.ts";
import { Logons } from "../logon.ts";
import type { ExecutionNode, NodeAccess, OtherNodes } from "../node.ts";
import { LocalShell } from "../shell/shell.ts";
import { SlurmDriver } from "../shell/slurm-driver.ts";
import { SshDriver } from "../shell/ssh-driver.ts";
import { SshShell } from "../shell/ssh-shell.ts";
import { ZosmfDriver } from "../zosmf/zosmf-driver.ts";
import { RemoteNode } from "./remote-node.ts";

interface Folders {
  readonly spool: string;
  readonly work: string;
}

/** The real nodes besides the daemon's own machine, each opened when it is first asked for. */
export class RemoteNodes implements OtherNodes {
  private readonly nodes = new Map<string, RemoteNode>();

  private readonly logons: Logons;

  constructor(private readonly folders: Folders) {
    this.logons = new Logons(join(folders.spool, ".logons"));
  }

  reach(access: NodeAccess): ExecutionNode {
    const node = this.nodes.getOrInsertComputed(
      nameKey(access.definition.name),
      () => new RemoteNode(this.folders.spool, access, (latest) => driverFor(latest, this.folders, this.logons)),
    );
    node.use(access);
    return node;
  }

  close(): void {
    for (const node of this.nodes.values()) node.close();
  }
}

function driverFor(access: NodeAccess, { spool, work }: Folders, logons: Logons): Driver {
  const { definition, via } = access;
  const sockets = join(spool, ".ssh");
  switch (definition.type) {
    case "ssh":
      return new SshDriver(new SshShell(access, sockets, logons.of(access)), definition);
    case "slurm": {
      // Its own connection, which closing the ssh node does not take away.
      const shell = via
        ? new SshShell({ ...via, definition: { ...via.definition, name: definition.name } }, sockets, logons.of(via))
        : new LocalShell(work);
      return new SlurmDriver(shell, { ...definition, loginShell: definition.loginShell ?? via?.definition.loginShell });
    }
    case "zosmf":
      return new ZosmfDriver(access, logons.of(access));
    case "command":
      return new CommandDriver(access, { work });
    default:
      throw new Error(`node ${definition.name} is of type ${definition.type}, and cannot be reached as a remote one`);
  }
}
