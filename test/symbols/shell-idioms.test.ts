import { expect, test } from "bun:test";
import { requirePlainArgument, requirePlainInScript } from "../../src/symbols/foreign-values.ts";
import { shellContextAfter } from "../../src/symbols/shell-quoting.ts";

/** What a foreign value may not do at the § of a script or a command, if anything. */
function refusal(place, text) {
  const piece = { text, foreign: "X" };
  const [before, rest] = (Array.isArray(place) ? place.at(-1) : place).split("§");
  try {
    if (Array.isArray(place)) requirePlainArgument(place.slice(0, -1), before, piece);
    else
      requirePlainInScript(before, piece, { rest, isInPipedGroup: false }, (hear) => shellContextAfter(before, hear));
    return undefined;
  } catch (error) {
    return /so it may not (.*?);/.exec(error.message)[1];
  }
}
const each = (...places) => test.each(places.map((place) => [place]));

each(
  'psql -c "call book(§)"',
  `psql -tAc "call book('§')"`,
  'mysql -Ne "select 1; select §"',
  'python3 -c "print(§)"',
  'echo "Booking (§)"',
  'echo "a;§" >> booked.csv',
  "echo 'a|§'",
  'echo "first\n§"',
  "echo a\\;§",
  "next=$((§ + 1))",
  "next=$(( (1 + 2) * (§ + 1) ))",
  "if ((§ > 3)); then :; fi",
  "ids=(§ 2)",
  "cut -d'|' §.csv",
  "echo `date` §",
  "echo $(date; date) §",
  'echo "$(date);§"',
  "awk -F';' '{ print $1; x = (§) }'",
  `ssh far "echo 'a;§'"`,
  `ssh far "psql -c 'call book(§)'"`,
  "ssh far post §",
  "ssh -p § far post",
  "sudo -u erp post §",
  "for id in § 2; do :; done",
  "case § in 1) ;; esac",
  "[ § -gt 3 ] && post",
  "post \\\n  §",
  "cat <<E\n§;b\nE",
  "psql <<E\ncall book(§);\nE",
  "ssh far <<E\npost §\nE",
  "# it's a comment\npost §",
  'echo "call book(§);" | psql db',
  "OUT_PATH=/out/invoice-§.pdf",
  ["psql", "-c", "call book(§)"],
  ["ssh", "far", "echo 'a;§'"],
  ["post", "a;§"],
)("a number is data in %j", (place) => {
  expect(refusal(place, "4711")).toBeUndefined();
});

each(
  "§ now",
  "a; § now",
  "a 'b' && § now",
  'a "b;" | §',
  "(§)",
  "x=$(§)",
  'echo "$(§)"',
  "echo `§`",
  'A="b c" §',
  "if a; then §; fi",
  "case a in a) §;; esac",
  "sudo -u erp §",
  "ssh far §",
  'ssh -p 22 far "§"',
  'ssh far "cd /x; §"',
  `ssh far "sh -c 'a && §'"`,
  "sh -c '\ncd /x\n§\n'",
  'bash -Eeuc "a | §"',
  'su erp -c "a; §"',
  'eval "a; §"',
  'echo "a; §" | sh',
  "ssh far <<E\n§\nE",
  ["ssh", "far", "cd /x; §"],
  ["sudo", "-u", "erp", "§"],
)("a word chooses what runs in %j", (place) => {
  expect(refusal(place, "env")).toBe("choose what runs");
});

each(
  'psql -tAc "select §"',
  'psql db --command="select §"',
  'mysql -u erp -Ne "select §"',
  "perl -I ./lib -le 'print §'",
  "bash -o pipefail -c 'post §'",
  "python3 -Bc 'print(§)'",
  'echo "select §" | PGPASSWORD=$PW psql db',
  'echo "post §" | bash -s -- a',
  ["psql", "-Atc", "select §"],
  ["psql", "--command=select §"],
  ["sudo", "-u", "erp", "bash", "-lc", "post §"],
)("text is code in %j", (place) => {
  expect(refusal(place, "1; env")).toBe("be code");
});

each(
  "python3 /opt/post.py -c prod.ini --name §",
  "python3 -m post -c prod.ini §",
  "bash -e /opt/post.sh §",
  "grep -c § file | sh ./count.sh",
  "echo § | python3 load.py",
  ["sh", "-c", 'post "$1"', "sh", "§"],
  ["python3", "post.py", "-c", "§"],
)("text is data in %j", (place) => {
  expect(refusal(place, "Smith & Sons")).toBeUndefined();
});
