import { expect, test } from "bun:test";
import { join } from "node:path";
import { Daemon } from "../support/binary.ts";
import { CHROMIUM, openBrowser } from "../support/browser.ts";
import { atEnd, folder, network } from "../support/files.ts";
import { IdentityProvider, newKey } from "../support/identity-provider.ts";

const inBrowser = test.skipIf(!CHROMIUM);
const GROUPS = { operators: "NIGHT", accountants: "BOOKS" };

/** A daemon, its provider and a browser. `frontOf` gives the address at which the browser finds the daemon. */
async function company({ frontOf = (daemon) => daemon.url, provider: options } = {}) {
  const daemon = await Daemon.start(
    network("LEDGER", [{ name: "A", script: "true" }], { owner: "FINANCE" }),
    network("ORDERS", [{ name: "A", script: "true" }], { owner: "SALES" }),
  );
  await daemon.addUser("NIGHT", { type: "operator", owners: ["SYSDBA"] });
  await daemon.addUser("BOOKS", { owner: "FINANCE" });
  const origin = frontOf(daemon);
  const provider = await IdentityProvider.start(origin, options);
  provider.people.ann = { preferred_username: "ann.lee", groups: ["staff", "accountants"] };
  await daemon.apply(provider.settings(GROUPS));
  const { page } = await openBrowser(origin, { ignoreHTTPSErrors: true });
  const context = page.context();
  const token = async () => (await context.cookies()).find(({ name }) => name.startsWith("jobnet-token"))?.value;
  const begin = async (path = "/") => {
    // A page that refreshes itself would go to the login page on its own.
    await page.goto("about:blank");
    await context.clearCookies();
    await page.goto(path);
    await page.getByRole("link", { name: "Log in with single sign-on" }).click();
  };
  /** Returns the session's token, if there is one. */
  const logIn = async (account, path) => {
    await begin(path);
    await page.getByLabel("Account").fill(account);
    await page.getByRole("button", { name: "Sign in" }).click();
    await page.waitForURL((url) => url.origin === origin);
    return token();
  };
  const as = (session, path, init) =>
    daemon.request(path, { headers: { Authorization: `Bearer ${session}` }, ...init });
  const shown = () => page.locator("body").innerText();
  const log = async () => (await daemon.cli("log")).out;
  return { daemon, provider, origin, page, context, token, begin, logIn, as, shown, log };
}

inBrowser("a person gets their group's profile anew at each login, and is logged under their own name", async () => {
  const { daemon, provider, page, logIn, as, shown, log } = await company();
  const first = await logIn("ann", "/networks");
  expect(new URL(page.url()).pathname).toBe("/networks");
  expect(await shown()).toMatch(/ann\.lee.*LEDGER/s);
  expect(await shown()).not.toContain("ORDERS");
  expect((await as(first, "/networks/FINANCE/LEDGER/runs", { method: "POST" })).status).toBe(200);
  expect(await log()).toMatch(/ann\.lee.*by single sign-on, with the profile of BOOKS/);
  expect((await daemon.api("/log?network=LEDGER")).entries.map(({ user }) => user)).toContain("ann.lee");
  expect((await as(first, "/users/ann.lee/tokens", { method: "POST" })).ok).toBe(false);
  expect((await as(first, "/users/ann.lee/password", { method: "PUT", body: '{"password":"long enough"}' })).ok).toBe(
    false,
  );

  provider.people.ann = { preferred_username: "ann.married", groups: ["accountants", "operators"] };
  const second = await logIn("ann", "/networks");
  expect(await shown()).toMatch(/ann\.lee.*ORDERS/s);

  provider.people.ann.groups = ["staff"];
  expect(await logIn("ann")).toBeUndefined();
  expect(await shown()).toContain("ann.lee is in no group that has access to jobnet");
  expect([(await as(first, "/runs")).status, (await as(second, "/runs")).status]).toEqual([401, 401]);

  provider.people.ann.groups = "accountants";
  const third = await logIn("ann");
  expect((await as(third, "/runs")).status).toBe(200);
  await daemon.apply(provider.settings({ operators: "NIGHT" }));
  expect((await as(third, "/runs")).status).toBe(401);
});

inBrowser("the provider makes no administrator, and takes over no user", async () => {
  const { daemon, provider, logIn, as, shown } = await company({ provider: { conformIdTokenClaims: false } });
  const ann = await logIn("ann");
  for (const name of ["admin", "night", "nıght", "ann.lee"]) {
    provider.people.eve = { preferred_username: name, groups: ["accountants"] };
    expect(await logIn("eve")).toBeUndefined();
    expect(await shown()).toContain(`jobnet has another user named ${name}`);
  }
  await expect(daemon.apply(provider.settings({ operators: "admin" }))).rejects.toThrow("single sign-on makes none");

  expect((await daemon.put("/users/BOOKS", { type: "administrator" })).ok).toBe(true);
  expect((await as(ann, "/users")).status).toBe(401);
  expect(await logIn("ann")).toBeUndefined();
  expect(await shown()).toContain("is mapped to BOOKS, who is missing, an administrator, or no local user");
});

inBrowser("a token that is wrong in any way lets nobody in", async () => {
  const { provider, logIn, shown, log } = await company();
  const forgeries = [
    [{ claims: { nonce: "another" } }, /"nonce"/],
    [{ claims: { aud: "another-client" } }, /"aud"/],
    [{ claims: { iss: "https://elsewhere.example" } }, /"iss"/],
    [{ claims: { exp: Math.floor(Date.now() / 1000) - 120 } }, /"exp"/],
    [{ key: newKey() }, /signature/],
    [{ unsigned: true }, /"alg"/],
  ];
  for (const [forgery, cause] of forgeries) {
    provider.forgery = forgery;
    expect(await logIn("ann")).toBeUndefined();
    expect(await shown()).toMatch(cause);
  }
  expect((await log()).match(/JNT0425/g)).toHaveLength(forgeries.length);
  provider.forgery = { claims: {} };
  expect(await logIn("ann")).toBeString();
});

inBrowser("a wrong state and a replayed code let nobody in", async () => {
  const { page, context, token, begin, shown } = await company();
  /** Goes through the provider, but keeps the browser from following it back. */
  const wayBack = async () => {
    await begin();
    await page.getByLabel("Account").waitFor();
    const signedIn = await context.request.post(page.url(), { form: { account: "ann" }, maxRedirects: 0 });
    return new URL((await context.request.get(signedIn.headers().location, { maxRedirects: 0 })).headers().location);
  };
  const refuses = async (url, cause) => {
    await page.goto(url.href);
    expect([await token(), await shown()]).toEqual([undefined, expect.stringMatching(cause)]);
  };

  const changed = await wayBack();
  changed.searchParams.set("state", "another");
  await refuses(changed, /"state"/);

  const used = await wayBack();
  const cookies = await context.cookies();
  await page.goto(used.href);
  expect(await token()).toBeString();
  await context.clearCookies();
  await refuses(used, /no login under way/);
  await context.addCookies(cookies);
  await refuses(used, /no login under way/);

  const fresh = await wayBack();
  fresh.searchParams.set("code", used.searchParams.get("code"));
  await refuses(fresh, /invalid_grant/);
});

inBrowser("passwords and tokens work while the provider is down", async () => {
  const { daemon, provider, page, begin, logIn, as, shown } = await company();
  const session = await logIn("ann");
  await daemon.put("/users/BOOKS/password", { password: "long enough" });
  provider.stop();
  await daemon.stop();
  await daemon.start({}, ["--port", new URL(daemon.url).port]);
  await begin("/networks");
  await page.getByText("the provider cannot be asked").waitFor();
  await page.getByLabel("User").fill("BOOKS");
  await page.getByLabel("Password").fill("long enough");
  await page.getByRole("button", { name: "Log in" }).click();
  await page.waitForURL("/networks");
  expect(await shown()).toContain("LEDGER");
  expect((await as(session, "/runs")).status).toBe(200);
});

function proxyThatEndsTls(daemon) {
  const [key, cert] = ["key", "cert"].map((name) => join(folder(), name));
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test".split(" ");
  expect(Bun.spawnSync(["openssl", ...request, "-keyout", key, "-out", cert]).exitCode).toBe(0);
  const proxy = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    tls: { key: Bun.file(key), cert: Bun.file(cert) },
    fetch: ({ url, method, headers, body }) =>
      fetch(url.replace(proxy.url.origin, daemon.url), {
        method,
        body,
        headers: { ...headers.toJSON(), "x-forwarded-proto": "https" },
        redirect: "manual",
        decompress: false,
      }),
  });
  atEnd(() => proxy.stop(true));
  return proxy.url.origin;
}

inBrowser("login and forms work behind a proxy that ends TLS", async () => {
  const { page, context, origin, logIn, shown } = await company({ frontOf: proxyThatEndsTls });
  expect(await logIn("ann", "/networks/FINANCE/LEDGER/activate")).toBeString();
  const cookie = (await context.cookies()).find(({ name }) => name.startsWith("jobnet-token"));
  expect([origin, cookie]).toEqual([
    expect.stringMatching(/^https:/),
    expect.objectContaining({ secure: true, httpOnly: true }),
  ]);
  await page.getByRole("button", { name: "Activate" }).click();
  await page.waitForURL(`${origin}/runs/FINANCE/LEDGER/1`);
  expect(await shown()).toContain("ann.lee");
});

test("an issuer needs https except on loopback, and only an administrator sets one", async () => {
  const daemon = await Daemon.start();
  const settings = (issuer) => ({
    kind: "settings",
    login: { oidc: { issuer, clientId: "jobnet", clientSecretFile: "/etc/secret", groups: { staff: "KEEPER" } } },
  });
  for (const issuer of ["http://id.example.com", "http://127.0.0.1.example.com", "ftp://127.0.0.1"])
    await expect(daemon.apply(settings(issuer))).rejects.toThrow("https");
  const keeper = await daemon.addUser("KEEPER", { owners: ["SYSDBA"], rights: { defaults: "delete" } });
  const response = await daemon.request("/definitions", {
    method: "POST",
    headers: { Authorization: `Bearer ${keeper}` },
    body: JSON.stringify({ files: [{ path: "s.yaml", text: JSON.stringify(settings("https://id.example.com")) }] }),
  });
  expect([response.status, await response.text()]).toEqual([403, expect.stringContaining("login")]);
});
