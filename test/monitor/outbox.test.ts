import { describe, expect, test } from "bun:test";
import { Undelivered } from "../../src/notify/notifier.ts";
import { postWebhook } from "../../src/notify/webhook.ts";
import { atEnd, eventually, network, routine } from "../support/files.ts";
import { World } from "../support/world.ts";

const [ONE, TWO] = ["https://one.example.com/hook", "https://two.example.com/hook"];
const sending = (...messages) =>
  network("N", [{ name: "A", dummy: true, endOfJob: { ok: messages.map(([to, message]) => ({ to, message })) } }]);
const outbox = async (world) => (await world.call("listOutbox")).entries;

/** `answer` throws for a message that is not taken. */
async function receiving(answer, ...documents) {
  const world = await World.with(...documents);
  const tries = [];
  world.deliver = async ({ to, text }) => {
    const notice = { to, text: text.split("\n")[0] };
    tries.push(`${notice.text} ${world.now.slice(11, 19)}`);
    await answer(notice, tries.length);
    world.sent.push(notice.text);
  };
  await world.activate("N");
  return { world, tries };
}

test("a destination gets its messages in order, and one that is down delays no other", async () => {
  let isDown = true;
  const answer = ({ to }) => to === ONE && isDown && Promise.reject(new Error("down"));
  const { world } = await receiving(answer, sending([ONE, "1"], [ONE, "2"], [TWO, "3"], [ONE, "4"]));
  await world.pass("10s");
  expect(world.sent).toEqual(["3"]);
  await world.restart();
  isDown = false;
  await world.pass("10m");
  expect(world.sent).toEqual(["3", "1", "2", "4"]);
});

test("destinations that never answer keep no activation exit waiting", async () => {
  const hooks = Array.from({ length: 60 }, (_, n) => [`${ONE}/${n}`, "x"]);
  const world = await World.with(
    routine("exit", ""),
    { kind: "settings", exits: { activation: "exit" } },
    sending(...hooks),
    network("M", [{ name: "B", dummy: true }]),
  );
  const silence = Promise.withResolvers();
  atEnd(silence.resolve);
  let calls = 0;
  world.deliver = () => {
    calls++;
    return silence.promise;
  };
  world.settle = () => new Promise(setImmediate);
  await world.activate("N");
  await eventually(() => calls === 60);
  await world.activate("M");
  expect(await eventually(async () => (await world.show("M/1")).endedAt)).toBeString();
});

test("a refused message is parked, shown and not repeated, until a person retries", async () => {
  const answer = (_, count) => count === 1 && Promise.reject(new Undelivered("status 404", { isPermanent: true }));
  const { world, tries } = await receiving(answer, sending([ONE, "1"], [ONE, "2"]));
  await world.restart("1d");
  await world.pass("1d");
  expect([tries.length, world.sent]).toEqual([2, ["2"]]);
  expect(await outbox(world)).toMatchObject([{ parked: true, lastError: "status 404", nextTryAt: null }]);
  expect((await world.call("status")).warnings.join()).toContain("parked");
  await world.call("retryOutbox");
  expect([world.sent, await outbox(world)]).toEqual([["2", "1"], []]);
});

test("the wait that a destination asks for holds for all its messages", async () => {
  const answer = (_, count) => count === 1 && Promise.reject(new Undelivered("status 429", { waitMs: 120_000 }));
  const { world, tries } = await receiving(answer, sending([ONE, "1"], [ONE, "2"]));
  await world.call("discardMessage", { id: (await outbox(world))[0].id });
  await world.pass("1h");
  expect(tries).toEqual(["1 12:00:00", "2 12:02:00"]);
});

test("a message that keeps failing lets those behind it have their turn", async () => {
  const answer = ({ text }) => text === "1" && Promise.reject(new Error("status 500"));
  const { world } = await receiving(answer, sending([ONE, "1"], [ONE, "2"]));
  await world.pass("1h");
  expect([world.sent, await outbox(world)]).toMatchObject([["2"], [{ parked: false }]]);
});

describe("a webhook", () => {
  const notice = {
    id: "1",
    at: "",
    subject: "N <!channel>",
    text: "<!channel> [x](y)",
    link: "https://j.example.com/a",
  };
  async function post(prefix, init) {
    let body;
    const fetch = async (request) => {
      body = await request.json();
      return new Response("", init);
    };
    const server = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch });
    atEnd(() => server.stop(true));
    const error = await postWebhook({ ...notice, to: prefix + server.url }).catch((thrown) => thrown);
    return { body, advice: error?.advice };
  }

  test.each([
    [404, {}, { isPermanent: true }],
    [301, { Location: "/" }, { isPermanent: true }],
    [503, {}, { isPermanent: false }],
    [429, { "Retry-After": "90" }, { isPermanent: false, waitMs: 90_000 }],
    [
      503,
      { Date: "Mon, 01 Mar 2027 12:00:00 GMT", "Retry-After": "Mon, 01 Mar 2027 12:05:00 GMT" },
      { isPermanent: false, waitMs: 300_000 },
    ],
  ])("that answers %d with %j advises %j", async (status, headers, advice) => {
    expect((await post("", { status, headers })).advice).toEqual(advice);
  });

  test("for Slack and Teams has the text as plain text, and the link", async () => {
    expect((await post("slack+")).body).toMatchObject({
      text: "N &lt;!channel&gt;",
      blocks: [
        { text: { type: "plain_text", text: notice.text } },
        { text: { text: `<${notice.link}|Open in jobnet>` } },
      ],
    });
    expect((await post("teams+")).body.attachments[0].content).toMatchObject({
      body: [{}, { inlines: [{ type: "TextRun", text: notice.text }] }],
      actions: [{ url: notice.link }],
    });
  });
});

test("a copy of a sysout that its node keeps refusing is parked, and the next one to that file arrives", async () => {
  const endOfJob = { ok: [{ copySysout: { node: "local", file: "/log" } }] };
  const world = await World.with(
    network("N", [
      { name: "A", script: "x", endOfJob },
      { name: "B", script: "x", after: "A", endOfJob },
    ]),
  );
  let refusals = 8;
  const upload = world.node.upload.bind(world.node);
  world.node.upload = (...parameters) =>
    refusals-- > 0 ? Promise.reject(new Error("refused")) : upload(...parameters);
  await world.activate("N");
  await world.pass("1h");
  expect([await outbox(world), world.node.files.has("/log")]).toMatchObject([[{ job: "A", parked: true }], true]);
});
