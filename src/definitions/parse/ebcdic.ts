/** For each EBCDIC byte, the Latin-1 byte of the same character, as `iconv -f IBM037 -t LATIN1` gives it. */
const PAGES = {
  "037": [
    "000102039c09867f978d8e0b0c0d0e0f101112139d8508871819928f1c1d1e1f",
    "80818283840a171b88898a8b8c050607909116939495960498999a9b14159e1a",
    "20a0e2e4e0e1e3e5e7f1a22e3c282b7c26e9eaebe8edeeefecdf21242a293bac",
    "2d2fc2c4c0c1c3c5c7d1a62c255f3e3ff8c9cacbc8cdcecfcc603a2340273d22",
    "d8616263646566676869abbbf0fdfeb1b06a6b6c6d6e6f707172aabae6b8c6a4",
    "b57e737475767778797aa1bfd0dddeae5ea3a5b7a9a7b6bcbdbe5b5dafa8b4d7",
    "7b414243444546474849adf4f6f2f3f57d4a4b4c4d4e4f505152b9fbfcf9faff",
    "5cf7535455565758595ab2d4d6d2d3d530313233343536373839b3dbdcd9da9f",
  ],
  "1047": [
    "000102039c09867f978d8e0b0c0d0e0f101112139d8508871819928f1c1d1e1f",
    "80818283840a171b88898a8b8c050607909116939495960498999a9b14159e1a",
    "20a0e2e4e0e1e3e5e7f1a22e3c282b7c26e9eaebe8edeeefecdf21242a293b5e",
    "2d2fc2c4c0c1c3c5c7d1a62c255f3e3ff8c9cacbc8cdcecfcc603a2340273d22",
    "d8616263646566676869abbbf0fdfeb1b06a6b6c6d6e6f707172aabae6b8c6a4",
    "b57e737475767778797aa1bfd05bdeaeaca3a5b7a9a7b6bcbdbedda8af5db4d7",
    "7b414243444546474849adf4f6f2f3f57d4a4b4c4d4e4f505152b9fbfcf9faff",
    "5cf7535455565758595ab2d4d6d2d3d530313233343536373839b3dbdcd9da9f",
  ],
};

export type CodePage = keyof typeof PAGES;

/** Both NL (0x15) and LF (0x25) end a line. */
export function decodeEbcdic(bytes: Uint8Array, page: CodePage): string {
  const table = Buffer.from(PAGES[page].join(""), "hex");
  table[0x15] = 0x0a;
  return Buffer.from(bytes.map((byte) => table[byte] ?? 0)).toString("latin1");
}

/** It has EBCDIC's blanks or line ends and not ASCII's blanks, and read as EBCDIC it is mostly plain text. */
export function looksLikeEbcdic(bytes: Uint8Array): boolean {
  const start = bytes.subarray(0, 4096);
  if (start.includes(0x20)) return false;
  const text = decodeEbcdic(start, "037");
  return /[ \n]/.test(text) && text.replace(/[^ -~\t\r\n]/g, "").length >= text.length * 0.75;
}
