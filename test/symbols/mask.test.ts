import { expect, test } from "bun:test";
import { decodeOutput } from "../../src/definitions/parse/decode-output.ts";
import { hiddenTexts, maskBytes, StreamMask } from "../../src/symbols/mask.ts";
import { seededRandom } from "../support/files.ts";

const encoded = (text, to) => Bun.spawnSync(["iconv", "-f", "UTF-8", "-t", to], { stdin: Buffer.from(text) }).stdout;

test.each([
  ["037", "IBM037", "hunter[2]ä"],
  ["1047", "IBM1047", "hunter[2]ä"],
  ["windows-1252", "CP1252", "pa€ss-wort"],
  ["utf-8", "UTF-8", "hunter2-ab"],
])("a secret in %s is masked wherever a write splits it", (encoding, iconvName, secret) => {
  const bytes = encoded(`pw=${secret}!\n`, iconvName);
  for (let cut = 0; cut <= bytes.length; cut++) {
    const mask = new StreamMask(hiddenTexts([secret]));
    const kept = Buffer.concat([mask.pass(bytes.subarray(0, cut)), mask.pass(bytes.subarray(cut)), mask.flush()]);
    expect(decodeOutput(kept, encoding)).toBe("pw=**********!\n");
  }
});

test("a short secret whose EBCDIC is a character of UTF-8 leaves that alone", () => {
  expect(maskBytes(Buffer.from("ä Cu"), hiddenTexts(["Cu"])).toString()).toBe("ä **");
});

test.each(["dash", "bash"])("a secret is masked as %s lists its variables", (shell) => {
  for (const secret of ["one'two'", "'one''two", "one\x07two\b"]) {
    const { stdout } = Bun.spawnSync([shell, "-c", "export -p; set"], { env: { S: secret, PATH: process.env.PATH } });
    expect(maskBytes(stdout, hiddenTexts([secret])).toString()).not.toContain("two");
  }
});

test("places of a secret that overlap are all masked, and nothing beside them", () => {
  const random = seededRandom(1);
  const word = (length) => Array.from({ length }, () => "aab"[Math.floor(random() * 3)]).join("");
  for (let round = 0; round < 2000; round++) {
    const [secret, text] = [word(2 + (round % 6)), word(40)];
    const isCovered = (at) => [...secret].some((_, back) => at >= back && text.startsWith(secret, at - back));
    const expected = [...text].map((letter, at) => (isCovered(at) ? "*" : letter)).join("");
    expect(maskBytes(Buffer.from(text), [secret]).toString()).toBe(expected);
  }
});

test("a stream that goes on after a flush repeats nothing, and masks the rest of a secret", () => {
  const mask = new StreamMask(["hunter2"]);
  const parts = [mask.pass(Buffer.from("a hu")), mask.flush(), mask.pass(Buffer.from("nter2 b")), mask.flush()];
  expect(Buffer.concat(parts).toString()).toBe("a hu***** b");
});

test.each([
  "set -x; echo $KEY >/dev/null",
  'echo "$KEY"',
  `printf '%s\\n' "$KEY" | while read -r line; do printf '%s\\n' "$line"; done`,
])("what a shell makes of a secret in %s is masked", (script) => {
  const file = JSON.stringify(
    { secret: "Zq81hunter2hunter2", key: "-BEGIN-\nhunter2MIIEvQIBADANBgk\n-END-\n" },
    null,
    2,
  );
  for (const KEY of [file, "hunter2\\\\Zq", "hunter2 "])
    for (const shell of ["sh", "bash"]) {
      const { stdout } = Bun.spawnSync([shell, "-c", `exec 2>&1; ${script}`], { env: { KEY, PATH: process.env.PATH } });
      expect(stdout.toString()).toContain("hunter2");
      expect(maskBytes(stdout, hiddenTexts([KEY])).toString()).not.toContain("hunter2");
    }
});
