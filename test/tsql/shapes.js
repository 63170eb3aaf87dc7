// sqlfluff takes seconds for a long statement, so each distinct piece of syntax is given to it once.

// Debian's sqlfluff knows neither of these, so only their documented forms are kept from it.
const JSON_COLUMN = String.raw`"\w+" (?:nvarchar\((?:\d+|MAX|max)\)|bigint|int|bit|float) '\$(?:\[\d+\])?'`;
const JSON_TABLE = new RegExp(String.raw`OPENJSON\(@\d+\) WITH \(${JSON_COLUMN}(?:, ${JSON_COLUMN})*\)`, 'g');
const TABLE_OPTION = /^ALTER TABLE "\w+" SET \(LOCK_ESCALATION = DISABLE\)$/;

/** A statement, and each of its subqueries apart, without what makes no difference to a parser. */
export function shapesOf(sql) {
  if (TABLE_OPTION.test(sql)) return [];
  return sql.includes('DECLARE ') ? [sql.replace(/N'.*?'/, "N''")] : sql.split('; ').flatMap(shapesOfStatement);
}

function shapesOfStatement(sql) {
  const plain = sql
    .replaceAll(JSON_TABLE, 'json_rows')
    .replaceAll(/@\d+(, @\d+)*/g, '@0')
    .replaceAll(/(?<=[=<>(] ?)-?\d+(, -?\d+)*\b/g, '1')
    .replaceAll(/\b(t|by|reach)\d+/g, '$1_')
    .replace(/ VALUES \(.*\)$/, ' VALUES (@0, NULL), (@0, NULL)')
    // Debian's sqlfluff does not know this clause. Only its documented form, straight after a sort key, is taken out.
    .replace(
      /(?<= ORDER BY ([^()]|\([^()]+\))+ (ASC|DESC)| ORDER BY \(SELECT NULL\)) OFFSET \d+ ROWS FETCH NEXT [1-9]\d* ROWS ONLY(?=$|\)| OPTION )/g,
      '',
    );
  return apart(plain).map((piece) => (piece.startsWith('CREATE') ? piece : withoutRepeats(piece)));
}

function apart(sql) {
  const subqueries = [];
  const open = [''];
  for (const token of sql.split(/([()])/)) {
    if (token === '(') open.push('');
    else if (token !== ')' || open.length === 1) open[open.length - 1] += token;
    else {
      const inner = open.pop();
      if (inner.startsWith('SELECT ')) subqueries.push(`SELECT * FROM (${inner}) inner_query`);
      open[open.length - 1] += inner.startsWith('SELECT ') ? '(SELECT 1)' : `(${inner})`;
    }
  }
  return [open.join('('), ...subqueries];
}

/** A quoted name is valid whatever it is, and a list of three like things is if one of two is. */
function withoutRepeats(sql) {
  const shorter = sql
    .replaceAll(/"\w+"/g, '"a"')
    .replaceAll(/((?:,| AND| OR) .{1,200}?)\1+(?=[ ,)]|$)/g, '$1')
    .replaceAll(/\((\([^()]+\))(?: OR \1)+\)/g, '$1');
  return shorter === sql ? sql : withoutRepeats(shorter);
}
