import { expect, test } from "bun:test";
import { decodeOutput } from "../../src/definitions/parse/decode-output.ts";
import { hiddenTexts, maskBytes, StreamMask } from "../../src/symbols/mask.ts";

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
