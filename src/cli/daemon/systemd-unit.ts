import { resolve } from "node:path";
import { checkListenOptions, type ListenOptions } from "../../http/listen.ts";
import { invalid } from "../../messages/refusal.ts";
import { cite } from "../../messages/wording.ts";
import { parsePort } from "./serve.ts";

export interface UnitOptions extends ListenOptions {
  readonly user: string;
  readonly port: string;
  readonly binary: string;
  /** Without it, systemd makes and owns /var/lib/jobnet. */
  readonly home?: string | undefined;
}

export function systemdUnit(options: UnitOptions): string {
  const { user, port, binary, home, host, tlsCert, tlsKey, allowPlainHttp } = options;
  checkListenOptions(options);
  if (!/^\w[\w.-]*$/.test(user)) throw invalid(`${cite(user)} is not a user name`);
  const state = home ? "" : "StateDirectory=jobnet\nStateDirectoryMode=0700\n";
  const homeWord = word(home ?? "/var/lib/jobnet").replaceAll("$", "$$$$");
  const listening = [
    host && ` --host ${host}`,
    tlsCert && " --tls-cert tls.crt --tls-key tls.key",
    allowPlainHttp && " --allow-plain-http",
  ];
  // As credentials, the files need not be readable by the daemon's user.
  const credentials = Object.entries({ "tls.crt": tlsCert, "tls.key": tlsKey }).map(([name, path]) =>
    path ? `LoadCredential=${name}:${word(resolve(path)).replace(/^"|"$/g, "")}\n` : "",
  );
  return `[Unit]
Description=jobnet batch scheduler
# Schedules need the right time, and jobs their file systems and network.
Wants=network-online.target time-sync.target
After=network-online.target time-sync.target remote-fs.target
StartLimitIntervalSec=0

[Service]
Type=notify
ExecStart=${word(resolve(binary))} serve --home ${homeWord} --port ${parsePort(port)}${listening.filter(Boolean).join("")}
User=${user}
${credentials.join("")}${state}Restart=always
RestartSec=2
WatchdogSec=120
TimeoutStopSec=30
# Jobs stay in this unit's control group. Stopping or restarting ends the daemon alone, and the next one picks the
# jobs up. For the same reason there is no PrivateTmp: it would be removed under them.
KillMode=process
# Each job gets a control group of its own, so that a cancel finds all of its processes.
Delegate=yes
# A job that runs out of memory must not stop the service.
OOMPolicy=continue
TasksMax=infinity
LimitNOFILE=65536

[Install]
WantedBy=multi-user.target
`;
}

/** One word of a unit's command line. */
function word(text: string): string {
  if (/\p{Cc}/u.test(text)) throw invalid(`${cite(text)} holds a control character`);
  return /^[\w./-]+$/.test(text) ? text : `"${text.replace(/["\\]/g, "\\$&").replaceAll("%", "%%")}"`;
}
