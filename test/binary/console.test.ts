import { expect, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Daemon } from "../support/binary.ts";
import { CHROMIUM, openBrowser } from "../support/browser.ts";
import { network, table } from "../support/files.ts";

async function loggedIn(daemon, profile, options) {
  await daemon.addUser("SHIFT", profile);
  await daemon.put("/users/SHIFT/password", { password: "correct horse" });
  const browser = await openBrowser(daemon.url, options);
  await browser.page.goto("/networks");
  await browser.page.getByLabel("User").fill("shift");
  await browser.page.getByLabel("Password").fill("correct horse");
  await browser.page.keyboard.press("Enter");
  await browser.page.getByRole("heading", { name: "Networks" }).waitFor();
  return browser;
}

const inBrowser = test.skipIf(!CHROMIUM);
const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

inBrowser(
  "an operator activates with a prompt, watches a job fail, mends its JCL and sees the run end ok",
  async () => {
    const daemon = await Daemon.start(
      table({ PERIOD: { format: "N", max: 12, prompt: "always", promptText: "Which period?" } }),
      network(
        "CLOSE",
        [
          {
            name: "LOAD",
            script: "echo loading §PERIOD; until [ -e go ]; do sleep 0.05; done\necho ORA-00942; exit 8",
          },
          { name: "PUBLISH", after: "LOAD", script: "true" },
        ],
        { symbolTable: "T" },
      ),
    );
    const { page, problems } = await loggedIn(daemon, { type: "operator" });
    await page.getByRole("link", { name: "Activate" }).click();
    await page.getByLabel("Which period?").fill("13");
    await press(page, "Activate");
    await page.getByText("more than the most allowed").waitFor();
    await page.getByLabel("Which period?").fill("11");
    await page.getByRole("button", { name: "Activate" }).dblclick();

    await page.locator(".box.running", { hasText: "LOAD" }).click();
    await page.locator("#sysout", { hasText: "loading 11" }).waitFor();
    writeFileSync(join(daemon.work, "go"), "");
    await page.locator("#sysout", { hasText: "ORA-00942" }).waitFor();
    await page.locator(".heading .state.not-ok").waitFor();

    await page.getByRole("link", { name: "Edit JCL" }).click();
    await page.getByLabel("Text").fill("echo mended\necho twice");
    await press(page, "Save");
    await press(page, "Resubmit");
    await page.getByRole("link", { name: "DEFAULT/CLOSE/1", exact: true }).click();
    await page.locator(".box.ok", { hasText: "PUBLISH" }).waitFor();
    await page.locator(".heading .state.ok").waitFor();
    await page.getByRole("link", { name: "Overview" }).click();
    await page.getByText("All is well").waitFor();

    expect((await daemon.cli("sysout", "CLOSE/1/LOAD")).out).toBe("mended\ntwice\n");
    expect((await daemon.api("/runs")).runs).toMatchObject([{ run: 1, state: "ok", activatedBy: "SHIFT" }]);
    expect(problems).toEqual([]);

    await daemon.stop();
    await page.getByText("jobnet does not answer").waitFor();
  },
);

inBrowser("users' text stays text on every page, and each fits a phone", async () => {
  const attack = '</textarea></title></pre>"><script>alert(1)</script><img src=x onerror=alert(2)>';
  const job = {
    name: "A",
    description: attack,
    script: `echo '${attack}'; exit 1`,
    endOfJob: { notOk: [{ message: attack, to: "DEFAULT" }, { sysout: "log" }] },
  };
  const daemon = await Daemon.start(
    table({ X: { value: attack, prompt: "always", promptText: attack } }),
    network("N", [job], { description: attack, symbolTable: "T" }),
  );
  await daemon.cli("activate", "N", "--wait");
  const { page, problems } = await loggedIn(
    daemon,
    { type: "administrator" },
    { viewport: { width: 375, height: 700 } },
  );
  const [run, master] = ["/runs/DEFAULT/N/1", "/networks/DEFAULT/N"];
  for (const path of [
    "/networks",
    master,
    `${master}/activate`,
    `${run}?view=symbols`,
    `${run}/jobs/A`,
    `${run}/jobs/A/jcl`,
    "/mail",
    `/log?search=${encodeURIComponent(attack)}`,
    "/reports/details",
    "/reports/xref-symbols",
    "/definitions/network",
    "/edit/network/DEFAULT/N",
  ]) {
    await page.goto(path);
    const seen = await page.evaluate(() => ({
      text: document.body.textContent,
      injected: document.querySelectorAll("body script, img").length,
      fits: document.documentElement.scrollWidth <= innerWidth,
    }));
    expect({ path, ...seen }).toEqual({ path, text: expect.stringContaining(attack), injected: 0, fits: true });
  }
  expect(problems).toEqual([]);
  expect(await (await daemon.visit(daemon.token, "/reports/details?format=html")).text()).not.toContain("<script>");
});

inBrowser("the command line opens the editor, which shows a fault at its line and keeps the text", async () => {
  const daemon = await Daemon.start(
    network("N", [
      { name: "A", script: "true" },
      { name: "B", script: "true" },
    ]),
  );
  const { page, problems } = await loggedIn(daemon, { type: "administrator" });
  await page.keyboard.press("/");
  await page.keyboard.type("mod job b n\n");
  await page.getByLabel("Text").fill("name: B\nscript: echo b\nafter: [C]\n");
  await press(page, "Save");
  await page.getByRole("link", { name: "Line 3" }).click();
  await page.keyboard.type("after: [A]");
  await press(page, "Save");
  await page.getByText("N: changed").waitFor();
  await page.keyboard.press("/");
  await page.keyboard.type("list incond\n");
  await page.getByRole("cell", { name: "after: A" }).waitFor();

  await page.keyboard.press("/");
  await page.keyboard.type("fin\n");
  await page.getByRole("button", { name: "Log in" }).waitFor();
  expect((await daemon.api("/users/SHIFT/tokens")).tokens.map(({ label }) => label)).toEqual(["api"]);
  expect(problems).toEqual([]);
});

test("long lists are paged, and a run of 300 jobs is drawn", async () => {
  const jobs = Array.from({ length: 300 }, (_, n) => ({ name: `J${n}`, dummy: true, after: n ? [`J${n - 1}`] : [] }));
  const daemon = await Daemon.start(network("N", jobs));
  await daemon.cli("activate", "N", "--wait");
  const html = async (path) => (await daemon.visit(daemon.token, path)).text();
  const names = (text) => [...text.matchAll(/jobs\/(J\d+)"/g)].map(([, name]) => name);
  expect(names(await html("/runs/DEFAULT/N/1"))).toHaveLength(300);
  for (const list of ["/runs/DEFAULT/N/1?view=jobs&", "/jobs?"]) {
    const [first, last] = [await html(list), await html(`${list}page=6`)];
    expect([names(first).length, first.includes('rel="next"')]).toEqual([50, true]);
    expect([names(last)[0], names(last).at(-1), last.includes('rel="next"')]).toEqual(["J250", "J299", false]);
  }
});
