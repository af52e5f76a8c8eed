import { describe, expect, test } from "bun:test";
import { chmodSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Daemon } from "../support/binary.ts";
import { certificate } from "../support/certificate.ts";
import { atEnd, eventually, folder, linesOf, network } from "../support/files.ts";
import { hasEngines } from "../support/slurm.ts";
import { freePort } from "../support/sshd.ts";

const { caFile, tls: keys } = hasEngines ? certificate("IP:127.0.0.1") : {};
const authority = caFile && readFileSync(caFile);

/** A real Exim that takes mail after a login over TLS, and keeps it in its queue. */
async function exim() {
  const [starttls, implicit] = [freePort(), freePort()];
  const root = folder({ cert: keys.cert, key: keys.key });
  chmodSync(root, 0o777);
  writeFileSync(
    join(root, "config"),
    `spool_directory = ${root}/spool
log_file_path = ${root}/%s.log
pid_file_path = ${root}/pid
primary_hostname = mail.example.com
keep_environment =
local_interfaces = 127.0.0.1
daemon_smtp_ports = ${starttls} : ${implicit}
tls_on_connect_ports = ${implicit}
tls_certificate = ${root}/cert
tls_privatekey = ${root}/key
queue_only = true
acl_smtp_rcpt = recipients
begin acl
recipients:
  deny local_parts = nobody
  accept authenticated = *
begin authenticators
PLAIN:
  driver = plaintext
  server_prompts = :
  server_advertise_condition = \${if def:tls_in_cipher}
  server_condition = \${if eq{$auth3}{right}}
`,
  );
  const child = Bun.spawn(["/usr/sbin/exim4", "-C", join(root, "config"), "-bdf"]);
  atEnd(() => child.kill());
  const logged = (text) => linesOf(join(root, "main.log")).filter((line) => line.includes(text));
  await eventually(() => logged("daemon started").length > 0);
  const queue = join(root, "spool/input");
  const bodies = () =>
    readdirSync(queue).flatMap((name) => (name.endsWith("-D") ? readFileSync(join(queue, name), "utf8") : []));
  return { ports: { starttls, implicit }, logged, bodies };
}

async function mailing(server, tls, { password = "right", to = ["ops@example.com"], isTrusted = true } = {}) {
  const files = folder({ password, authority });
  const daemon = new Daemon();
  await daemon.start(isTrusted ? { NODE_EXTRA_CA_CERTS: join(files, "authority") } : {});
  const passwordFile = join(files, "password");
  const smtp = {
    host: "127.0.0.1",
    port: server.ports[tls],
    tls,
    from: "jobnet@example.com",
    user: "jobnet",
    passwordFile,
  };
  await daemon.apply(
    {
      kind: "routine",
      name: "slow",
      source: "export default (p) => { for (const end = Date.now() + 200; p.to[0] > 'a' && Date.now() < end; ); };",
    },
    { kind: "settings", smtp, exits: { message: "slow" }, consoleUrl: "https://jobnet.example.com/" },
    network("N", [{ name: "A", dummy: true, endOfJob: { ok: [{ message: "done", to }] } }]),
  );
  await daemon.cli("activate", "N", "--wait");
  return { daemon, passwordFile, outbox: async () => (await daemon.api("/outbox")).entries };
}

describe.skipIf(!hasEngines)("e-mail through Exim", () => {
  test.each(["starttls", "implicit"])("arrives over %s, with a link to its job", async (tls) => {
    const server = await exim();
    await mailing(server, tls);
    expect(await eventually(() => server.logged(" <= ")[0])).toContain("P=esmtpsa");
    expect(server.bodies()).toEqual([expect.stringContaining("https://jobnet.example.com/runs/DEFAULT/N/1/jobs/A")]);
  });

  test.each(["starttls", "implicit"])("waits while the certificate of %s is not trusted", async (tls) => {
    const server = await exim();
    const { outbox } = await mailing(server, tls, { isTrusted: false });
    const entry = await eventually(async () => (await outbox()).find(({ lastError }) => lastError));
    expect([entry.lastError, entry.parked, server.logged(" <= ")]).toEqual([
      expect.stringContaining("certificate"),
      false,
      [],
    ]);
  });

  test("parks what is refused, and delivers the rest", async () => {
    const server = await exim();
    const { daemon, outbox } = await mailing(server, "starttls", { to: ["nobody@example.com", "ops@example.com"] });
    await eventually(async () => (await outbox()).map(({ parked }) => parked).join() === "true");
    expect(await outbox()).toMatchObject([{ to: "nobody@example.com", lastError: expect.stringContaining("550") }]);
    expect((await daemon.cli("status")).out).toContain("parked");
  });

  test("sends a rejected password once, also over a restart, and goes on when it has changed", async () => {
    const server = await exim();
    const to = ["a", "b", "c"].map((name) => `${name}@example.com`);
    const { daemon, passwordFile, outbox } = await mailing(server, "starttls", { password: "wrong", to });
    await eventually(async () => (await outbox()).every(({ parked }) => parked));
    await daemon.stop();
    await daemon.start({ NODE_EXTRA_CA_CERTS: join(passwordFile, "../authority") });
    await daemon.cli("activate", "N", "--wait");
    writeFileSync(passwordFile, "right");
    await eventually(() => server.logged(" <= ").length === 6);
    expect(server.logged("authenticator failed")).toHaveLength(1);
  });
});
