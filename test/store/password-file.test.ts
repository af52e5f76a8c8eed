import { expect, test } from "bun:test";
import { join } from "node:path";
import { readPassword } from "../../src/store/home/vault.ts";
import { folder } from "../support/files.ts";

const read = (content) => readPassword(join(folder({ password: content }), "password"));

test.each([
  ["no line end", "pä ss "],
  ["CR", "pä ss \r"],
  ["a BOM and CRLF", "\ufeffpä ss \r\n"],
  ["blank lines", "pä ss \n\n  \n"],
  ["UTF-16", Buffer.from("\ufeffpä ss \r\n", "utf16le")],
])("a password file with %s gives the password, with its own spaces", (_, content) => {
  expect(read(content)).toBe("pä ss ");
});

test.each(["", "\n\n"])("the password file %j is refused", (content) => {
  expect(() => read(content)).toThrow("is empty");
});
