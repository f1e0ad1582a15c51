/** A token, or a bracket followed by all that it encloses. */
export type Syntax = string | Syntax[];
type Quote = "'" | '"' | '`';

const GAP = /(?:\s+|\/\/.*|\/\*[^]*?\*\/)*/y;
const REGEX = /\/(?:\\.|\[(?:\\.|[^\\\]])*]|[^\\[/\n])+\//y;
const TEMPLATE_PART = /(?:\\[^]|[^\\])*?(?:`|\$\{)/y;
// A member access is one token, so that `.in` and `.static` are no keywords.
const TOKEN = /(["'])(?:\\[^]|[^\\])*?\1|(?:\.\s*)?(?:\\u\{\w+}|[\w$#\\]|[^\0-~\s])+|=>|\+\+|--|\.\.\.|[^]/y;
const OPERATOR =
  /^(?:[-+*/%&|^~!?:;,<=>([{]|=>|\.\.\.|return|typeof|case|in|instanceof|void|delete|throw|else|do|await|yield|static)$/;

/** Whether a value ends at `index`, so that a slash after it divides rather than opens a regular expression. */
function endsValue(nodes: Syntax[], index: number): boolean {
  const node = nodes[index] ?? ';';
  if (node === 'of') return !endsValue(nodes, index - 1);
  if (typeof node === 'string') return !OPERATOR.test(node);
  return node[0] !== '{' && !['if', 'for', 'while'].includes(nodes[index - 1] as string);
}

/** Splits JavaScript into tokens nested by bracket. Comments and the code inside templates are left out. */
export function parse(source: string): Syntax[] {
  let at = 0;
  function take(pattern: RegExp): string {
    pattern.lastIndex = at;
    const text = pattern.exec(source)?.[0] ?? '';
    at += text.length;
    return text;
  }

  function fill(nodes: Syntax[]): Syntax[] {
    for (;;) {
      const newLine = take(GAP).includes('\n');
      const afterValue = endsValue(nodes, nodes.length - 1);
      let token = (!afterValue && take(REGEX)) || take(TOKEN);
      // The end of the source, an empty token, closes every bracket.
      if (')]}'.includes(token)) return nodes;
      if (newLine && afterValue && /^(?!in$|instanceof$)[\w$#"']/.test(token)) nodes.push(';');
      if (token === '`') {
        let part;
        do token += part = take(TEMPLATE_PART);
        while (part.endsWith('{') && fill([]));
      }
      nodes.push('([{'.includes(token) ? fill([token]) : token);
    }
  }
  return fill([]);
}

export function isGroup(node: Syntax | undefined, bracket: string): node is Syntax[] {
  return Array.isArray(node) && node[0] === bracket;
}

export function isString(node: Syntax | undefined): node is `${Quote}${string}` {
  return typeof node === 'string' && /^["'`]/.test(node);
}

export function lastToken(node: Syntax): string {
  return typeof node === 'string' ? node : lastToken(node.at(-1)!);
}

/** The name that an identifier or a string spells. Compilers escape what is not ASCII. */
export function spelling(token: string): string {
  return token
    .replace(/^["'`]([^]*).$/, '$1')
    .replace(/\\(?:x(..)|u\{(\w+)}|u(....)|(.))/g, (_, byte, point, unit, plain?: string) => {
      return plain ?? String.fromCodePoint(parseInt(byte ?? point ?? unit, 16));
    });
}
