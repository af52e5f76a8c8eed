import { expect, test } from "bun:test";
import { readdirSync, readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { version } from "../../package.json";
import { jobnet, ROOT } from "../support/binary.ts";
import { folder } from "../support/files.ts";

/** These compile the binary anew, so they have a target of their own. */
const WITH_PACKAGES = Boolean(process.env.JOBNET_TEST_PACKAGES);
const INSTALL_LIMIT_MS = 300_000;
const PATH_WITHOUT_BUN = process.env.PATH.split(":")
  .filter((entry) => !Bun.which("bun", { PATH: entry }))
  .join(":");
const HOLDS_GIT = Bun.spawnSync(["sh", "-c", "git ls-files --error-unmatch package.json"], { cwd: ROOT }).success;

async function shell(script, cwd, env = {}) {
  const child = Bun.spawn(["sh", "-ec", script], {
    cwd,
    env: { ...process.env, MAKEFLAGS: "", PATH: PATH_WITHOUT_BUN, ROOT, ...env },
    stdout: "ignore",
    stderr: "pipe",
  });
  const [status, err] = await Promise.all([child.exited, child.stderr.text()]);
  expect(status, err).toBe(0);
}

/** The example has a routine, so the sandbox and its worker must be in the binary too. */
async function expectWorking(prefix) {
  const binary = join(prefix, "bin/jobnet");
  const options = { binary, cwd: folder(), env: { PATH: PATH_WITHOUT_BUN } };
  expect(realpathSync(binary)).toStartWith(realpathSync(prefix));
  expect((await jobnet(["--version"], options)).out).toBe(`${version}\n`);
  await jobnet(["example", "demo"], options);
  expect((await jobnet(["run", "demo", "--json"], options)).json.state).toBe("ok");
}

const filesIn = (path) =>
  readdirSync(path, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name).slice(path.length))
    .sort();

test("make install puts the binary, unit and completions in place, and make uninstall takes them away", async () => {
  const DESTDIR = join(folder(), "a stage");
  const make = 'make -s -C "$ROOT" DESTDIR="$DESTDIR" PREFIX=/opt/batch';
  await shell(`! ${make} install UNIT_OPTIONS="--port x" && [ ! -e "$DESTDIR" ]`, ROOT, { DESTDIR });
  await shell(`${make} install UNIT_OPTIONS="--user batch"`, ROOT, { DESTDIR, JOBNET_HOME: "/of/the/installer" });
  const prefix = join(DESTDIR, "opt/batch");
  expect(filesIn(prefix)).toEqual([
    "/bin/jobnet",
    "/lib/systemd/system/jobnet.service",
    "/share/bash-completion/completions/jobnet",
    "/share/fish/vendor_completions.d/jobnet.fish",
    "/share/zsh/site-functions/_jobnet",
  ]);
  expect(readFileSync(join(prefix, "lib/systemd/system/jobnet.service"), "utf8")).toContain(
    "ExecStart=/opt/batch/bin/jobnet serve --home /var/lib/jobnet --port 7800\nUser=batch\n",
  );
  await expectWorking(prefix);
  await shell(`${make} uninstall`, ROOT, { DESTDIR });
  expect(filesIn(DESTDIR)).toEqual([]);
});

test.if(WITH_PACKAGES)(
  "the tarball of npm pack installs without a registry, and without running scripts",
  async () => {
    const prefix = folder();
    const pack = 'cd "$ROOT" && npm pack --silent --pack-destination "$OLDPWD"';
    await shell(`npm install -g --prefix "$PWD" --cache cache --offline --ignore-scripts "./$(${pack})"`, prefix);
    await expectWorking(prefix);
  },
  INSTALL_LIMIT_MS,
);

test.if(WITH_PACKAGES && HOLDS_GIT)(
  "npm installs from a git URL, and the clone may then go",
  async () => {
    const prefix = folder();
    await shell(
      `git init -q source
      git -C source --work-tree "$ROOT" add -A
      git -C source -c user.name=test -c user.email=test@example.org commit -qm "The work tree"
      npm install -g --prefix "$PWD" --prefer-offline "git+file://$PWD/source"
      rm -rf source`,
      prefix,
    );
    await expectWorking(prefix);
  },
  INSTALL_LIMIT_MS,
);
