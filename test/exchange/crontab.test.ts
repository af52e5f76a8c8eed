import { expect, test } from "bun:test";
import { realpathSync } from "node:fs";
import { join } from "node:path";
import { startsOnDays } from "../../src/calendar/timetable.ts";
import { networksOfCrontab } from "../../src/exchange/import-crontab.ts";
import { definitionsOf, faultsOf } from "../support/faults.ts";
import { folder, seededRandom } from "../support/files.ts";
import { World } from "../support/world.ts";

const SETTINGS = { kind: "settings", timezone: "UTC", smtp: { host: "localhost", from: "jobnet@example.com" } };
const QUIET = 'MAILTO=""\n';

/** Whatever is imported must pass the check, and have its faults as comments. */
function imported(text, options = {}) {
  const { yaml, faults } = networksOfCrontab({ path: "crontab", text }, options);
  expect(faultsOf(yaml, SETTINGS)).toEqual([]);
  for (const fault of yaml ? faults : [])
    expect(yaml).toContain(`# line ${fault.line}: ${fault.severity}: ${fault.text}`);
  const said = faults.map(({ line, severity, text }) => `${line} ${severity}: ${text}`);
  return { yaml, faults: said, networks: definitionsOf(yaml) };
}

test.each([
  ["@hourly", "0 * * * *"],
  ["@midnight", "0 0 * * *"],
  ["@weekly", "0 0 * * sun"],
  ["@ANNUALLY", "0 0 1 1 *"],
  ["5/15 08-17 * JAN,Jul Mon-Fri", "5,20,35,50 8-17 * 1,7 mon-fri"],
  ["*/10\t*/90 * * 5-7", "*/10 0 * * sun,fri-sat"],
  ["0 0 * * sat-sun", "0 0 * * sun,sat"],
  ["0 0 13 * friday", "0 0 13 * fri"],
  ["0 0 1-31 * fri", "0 0 * * *"],
  ["0 0 */2 * fri", "0 0 */2 * +fri"],
  ["0 0 29 2 */7", "0 0 29 2 +sun"],
])("%s is scheduled as %s", (times, cron) => {
  expect(imported(`${QUIET}${times} true`)).toMatchObject({
    faults: [],
    networks: [{ schedule: { cron }, catchUp: "none" }],
  });
});

/** Cron's rule, asked of one date, for fields of numbers. */
function cronRunsOn(date, [day, month, weekday]) {
  const has = (field, value, low, high) =>
    field.split(",").some((item) => {
      const [range, step] = item.split("/");
      const [from, to = step ? high : from] = range === "*" ? [low, high] : range.split("-").map(Number);
      return value >= from && value <= to && (value - from) % (step ?? 1) === 0;
    });
  const onDay = has(day, date.getUTCDate(), 1, 31);
  const onWeekday = [date.getUTCDay(), date.getUTCDay() || 7].some((value) => has(weekday, value, 0, 7));
  const either = day[0] !== "*" && weekday[0] !== "*";
  return has(month, date.getUTCMonth() + 1, 1, 12) && (either ? onDay || onWeekday : onDay && onWeekday);
}

test("start dates are those of cron's rule", () => {
  const random = seededRandom(Number(process.env.SEED ?? 1));
  const between = (low, high) => low + Math.floor(random() * (high - low + 1));
  const item = (low, high) => {
    const [from, step] = [between(low, high), between(1, 9)];
    const range = `${from}-${between(from, high)}`;
    return ["*", `*/${step}`, from, from, range, `${range}/${step}`, `${from}/${step}`, `${low}-${high}`][
      between(0, 7)
    ];
  };
  const field = (low, high) => Array.from({ length: between(1, 2) }, () => item(low, high)).join(",");
  const cases = [
    ...["*/2 * 1", "1-31/2 * 1", "13 * */2", "31 2 1", "31 2 *", "29 2 *", "* * 7"].map((text) => text.split(" ")),
    ...Array.from({ length: 80 }, () => [field(1, 31), field(1, 12), field(0, 7)]),
  ];
  const dates = Array.from({ length: 366 }, (_, index) => new Date(Date.UTC(2028, 0, 1 + index, 4, 30)));
  const { networks } = imported(cases.map((fields) => `30 4 ${fields.join(" ")} true`).join("\n"));
  for (const [index, fields] of cases.entries()) {
    const { schedule } = networks[index];
    const starts = schedule ? [...startsOnDays({ schedule, timezone: "UTC" }, "2028-01-01", "2028-12-31")] : [];
    const expected = dates.filter((date) => cronRunsOn(date, fields)).map(Number);
    expect([fields, starts.map(({ atMs }) => atMs)]).toEqual([fields, expected]);
  }
}, 30_000);

test.each([
  ["", "pwd", "HOME\n"],
  ["HOME=/", "pwd", "/\n"],
  ["", "cat", ""],
  ["", "cat%", ""],
  ["", "cat%one%%it's $HOME `x` 5\\% \\n", "one\n\nit's $HOME `x` 5% \\n\n"],
  ["", "cat%one%", "one\n"],
  ["", "read a; read b; echo $b $a # swap%1%2", "2 1\n"],
  ["", "cat%#INCLUDE M%§A", "#INCLUDE M\n§A\n"],
  ["", "#INCLUDE M", ""],
  ["", "printf '\\%s|' 50\\% §A §§ '§!D<'", "50%|§A|§§|§!D<|"],
  ["", "printf \\%s a\\", "a\\"],
  ["A = ' §B $HOME '\nB=x # y  ", 'printf \\%s "[$A][$B]"', "[ §B $HOME ][x # y]"],
  ["SHELL=/bin/bash", "a=(x 'y z'); echo ${a[1]} $SHELL; cat%in", "y z /bin/bash\nin\n"],
  ["SHELL=/bin/bash", "echo $0", "/bin/bash\n"],
])("after %j, the command %j does what it does in cron", async (variables, command, output) => {
  const { yaml, networks } = imported(`${variables}\n@yearly ${command}`);
  const world = await World.with({ ...SETTINGS, defaults: { escapes: { activation: "$" } } }, yaml);
  await world.activate(networks[0].name);
  const { script, env } = world.started[0].launch;
  const home = realpathSync(folder({ script }));
  const { stdout, exitCode } = Bun.spawnSync(["/bin/sh", join(home, "script")], {
    env: { HOME: home, PATH: process.env.PATH, ...env },
  });
  expect([stdout.toString().replace(home, "HOME"), exitCode]).toEqual([output, 0]);
});

test("variables apply to the entries after them", () => {
  const { networks } = imported("@daily a\nX=1\nCRON_TZ=Asia/Tokyo\n@daily b\n'X' = \"\"\nCRON_TZ=\n@daily c");
  expect(networks.map(({ env, timezone }) => [env?.X, timezone])).toEqual([
    [undefined, undefined],
    ["1", "Asia/Tokyo"],
    ["", undefined],
  ]);
});

test("MAILTO hears of output, or with -n of failure, and missed starts are not made up", async () => {
  const { yaml, faults } = imported(
    `MAILTO=a@example.com, b@example.com,root\n0 13 * * * echo x\n0 13 * * * true\n0 13 * * * -n exit 1\n${QUIET}0 13 * * * echo y`,
  );
  expect(faults).toEqual([expect.stringMatching(/^1 warning: mailing the output/), expect.stringMatching(/: root$/)]);
  const world = await World.with(SETTINGS, yaml);
  await world.pass("2h");
  expect(world.sent).toHaveLength(4);
  expect((await world.call("listMail")).messages.map(({ text }) => text).sort()).toEqual([
    expect.stringContaining("has failed"),
    expect.stringContaining("has written output"),
  ]);
  await world.restart("1d");
  expect(world.started).toHaveLength(4);
});

test("a system crontab names its users, and networks are named and described", () => {
  const { networks } = imported(
    [
      "# About the file\n\n# m h dom mon dow user command\n# Hourly work\n#  and more",
      "17 * * * * root cd / && run-parts --report /etc/cron.hourly",
      "@daily www-data test -x /usr/sbin/anacron || { nice -n 5 python3 /opt/Säubern.py >/dev/null 2>&1; }",
      "@daily root /a/backup.sh\n@daily root backup-2\n@daily root X=1 /b/BACKUP\n@daily root :",
      `@daily root ${"x".repeat(200)}`,
    ].join("\n"),
    { system: true, owner: "OPS" },
  );
  expect(networks.map(({ name }) => name).join(" ")).toBe(
    `RUN-PARTS SAUBERN BACKUP BACKUP-2 BACKUP-3 CRON ${"X".repeat(48)}`,
  );
  expect(networks[0]).toMatchObject({ owner: "OPS", submitUser: "root", description: "Hourly work\nand more" });
  expect([networks[1].submitUser, networks[1].description]).toEqual(["www-data", undefined]);
});

test.each([
  ["@reboot a", /^2 warning: @reboot/, undefined],
  ["0 0 31 2 * a", /^2 warning: there is no such day/, undefined],
  ["10~20 ~ * * * a", /^2 warning: the random minute "10~20"/, "10 0 * * *"],
  ["-0 1 * * * a", /^2 warning: .* log/, "0 1 * * *"],
  ["0 1 * * * -s a", /^2 warning: -s/, "0 1 * * *"],
  ["RANDOM_DELAY=5\n0 1 * * * a", /^2 warning: RANDOM_DELAY/, "0 1 * * *"],
  ["LOGNAME=x\n0 1 * * * a", /^2 warning: LOGNAME/, "0 1 * * *"],
  [`#${"x".repeat(5000)}\n0 1 * * * a`, /^3 warning: the comment above is cut/, "0 1 * * *"],
  ["CRON_TZ=Mars/Base\n0 1 * * * a", /^2 error: CRON_TZ/, undefined],
])("what has no equivalent is named: case %#", (text, fault, cron) => {
  const { faults, networks } = imported(QUIET + text);
  expect(faults[0]).toMatch(fault);
  expect(networks.map(({ schedule }) => schedule?.cron)).toEqual([cron]);
});

test("the mail that cron sends without MAILTO is named once", () => {
  expect(imported("@daily a\n@daily b").faults).toEqual([expect.stringMatching(/^1 warning: without MAILTO/)]);
});

test.each([
  ["60 * * * * a", 'minute "60" is not a number from 0 to 59'],
  ["* * * * backup now", 'weekday "backup"'],
  ["* * L * * a", 'day of the month "L"'],
  ["* * * * fri-mon a", "runs backwards"],
  ["*/0 * * * * a", "step of 0"],
  ["1,,2 * * * * a", "is not a value"],
  ["1- * * * * a", "is not a value"],
  ["@dayly a", 'did you mean "@daily"'],
  ["* * *", "neither NAME=VALUE nor an entry"],
  ["* * * * * %input", "no command"],
  ["A='b", "not closed"],
  ["A='b' c", "after its closing quote"],
  ["JOBNET_RUN=1", "cannot be set"],
  ["MAILTO=https://example.com/", "neither an e-mail address"],
  ["@daily /bin/backup now", "not the name of a user", true],
  ["@daily backup", 'no command after the user "backup"', true],
])("%s is an error, and the rest is imported", (line, cause, system = false) => {
  const { yaml, faults, networks } = imported(`${QUIET}${line}\n@daily root good`, { system });
  expect(faults).toEqual([expect.stringMatching(`^2 error: .*${RegExp.escape(cause)}`)]);
  expect(yaml).toContain(`# line 2: ${line}\n`);
  expect(networks).toHaveLength(1);
});

test.each([
  ["has no entry", "# nothing\n"],
  ["1000000 characters", "#".repeat(50_000_000)],
  ["10000 lines", "\n".repeat(10_001)],
  ["10000 characters", `@daily ${"x".repeat(10_000)}`],
  ["1000 entries", "@daily a\n".repeat(1001)],
  ["100 variables", Array.from({ length: 101 }, (_, index) => `V${index}=1\n`).join("")],
  ["8 MiB", `A=${"x".repeat(9900)}\n${"@daily a\n".repeat(1000)}`],
  ["is not a name", "@daily a", "no name"],
])("the whole file is refused: %s", (cause, text, owner = undefined) => {
  expect(imported(text, { owner })).toEqual({ yaml: "", networks: [], faults: [expect.stringContaining(cause)] });
});
