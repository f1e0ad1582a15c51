import { isGroup, isString, lastToken, parse, spelling, type Syntax } from './syntax.js';

/** The fields that a class defines on each instance, each with whether it has an initialiser. */
export interface EmittedFields {
  readonly named: Map<string, boolean>;
  /** The `#private` names and the variables that stand for a field with an initialiser. */
  readonly initialised: Set<unknown>;
  /** Whether some field has a computed name and no initialiser. */
  computed?: boolean;
}

/** What compilers call the function that defines a field. */
const HELPER = /define_?property|publicField|private(?:Add|FieldInit)|^\Wdefault\W?$/i;

const known = new WeakMap<object, EmittedFields>();

/** Reads the fields of a class from its source text, the only place where a legacy decorator can see them. */
export function emittedFields(type: object): EmittedFields {
  let fields = known.get(type);
  if (!fields) known.set(type, (fields = readClass(Function.prototype.toString.call(type))));
  return fields;
}

function readClass(text: string): EmittedFields {
  const fields: EmittedFields = { named: new Map(), initialised: new Set() };
  const source = parse(text);
  const body = [source.at(-1)!].flat() as Syntax[];
  const isES5 = source[0] !== 'class';
  let constructor = isES5 ? body : [];

  body.forEach((node, i) => {
    const [before = '', next = ';', block] = [body[i - 1], body[i + 1], body[i + 2]];
    if (isES5 || (before !== ';' && before[0] !== '{')) return;
    if (node === 'constructor' && isGroup(block, '{')) constructor = block;
    if (next !== ';' && next !== '=') return;

    const name = isGroup(node, '[') && node.length === 2 && isString(node[1]) ? node[1] : node;
    if (typeof name !== 'string') fields.computed ||= name[0] === '[' && next === ';';
    else if (name[0] !== '#') fields.named.set(spelling(name), next === '=');
    else if (next === '=') fields.initialised.add(name);
  });

  // A minified helper is known by its short name alone. A class with native fields needs no helper, except
  // that esbuild leaves parameter properties native when it moves the other fields to the constructor.
  const isNative = [...fields.named].some(
    ([name, hasValue]) => hasValue || !constructor.includes(`.${name}`),
  );
  const shortName = isNative ? 0 : /^[^{]*\{\s/.test(text) ? 2 : 3;
  readConstructor(constructor, fields, shortName, isES5 ? source[1] : undefined);
  return fields;
}

/** Finds the calls `helper(this, key, value)` that stand for fields in targets before ES2022. */
function readConstructor(block: Syntax[], fields: EmittedFields, shortName: number, es5Name?: Syntax): void {
  // A minifier that puts the helper inline moves its arguments to variables.
  const variables = new Map<unknown, Syntax | undefined>();
  const resolve = (node: Syntax | undefined): Syntax | undefined => variables.get(node) ?? node;

  function readCall(call: Syntax[], callee: Syntax = '', receiver?: Syntax): void {
    const [object = [], keyArgument = [], [third] = []] = argumentsOf(call);
    const key = resolve(testedKey(keyArgument) ?? keyArgument[0]);
    // An ES5 subclass has no `this` to pass, only an expression for it.
    const isOnThis = es5Name || (object.length === 1 && resolve(object[0]) === 'this');
    // An ES5 class passes itself to the helper that checks for `new`.
    if (!isOnThis || !key || key === es5Name) return;
    if (callee === '.set' && key !== 'void') fields.initialised.add(receiver);

    const name = lastToken(callee);
    const isShort = /^(?:\.\w|[\w$]+)$/.test(name) && name.length <= shortName;
    if (!(HELPER.test(name) || isShort || isInlineHelper(callee))) return;
    if (typeof key !== 'string' || (keyArgument.length > 1 && !testedKey(keyArgument))) return;

    const isDescriptor = isGroup(third, '{') && third.includes('writable');
    const value = isDescriptor ? third[third.indexOf('value') + 2] : third;
    const hasInitialiser = (resolve(value) ?? 'void') !== 'void';
    if (isString(key)) fields.named.set(spelling(key), hasInitialiser);
    else if (hasInitialiser) fields.initialised.add(key);
    else fields.computed ||= !/private/i.test(name);
  }

  function read(nodes: Syntax[]): void {
    let isValue = false;
    let isDeclaration = false;
    nodes.forEach((node, i) => {
      if (node === '=') {
        const value = testedKey(nodes.slice(i + 1, i + 6)) ?? nodes[i + 1];
        variables.set(
          nodes[i - 1],
          value === 'this' || value === 'void' || isString(value) ? value : undefined,
        );
      }
      if (node === '=' || node === '=>') isValue = true;
      if (node === ',' || node === ';') isValue = false;
      if (isDeclaration && !isValue && node !== ',' && node !== ';') variables.set(node, 'void');
      if (node === 'var' || node === 'let' || node === ';') isDeclaration = node !== ';';
      if (typeof node === 'string') return;

      // Fields follow super(), wherever it is. Any other block, and any value, is the user's own code.
      const isCall = node[0] === '(' && !isValue;
      if (isCall) readCall(node, nodes[i - 1], nodes[i - 2]);
      if (
        (isCall && node[1] !== 'this') ||
        node.some((each, j) => each === 'super' && isGroup(node[j + 1], '('))
      )
        read(node);
    });
  }
  read(block);
}

function argumentsOf(call: Syntax[]): Syntax[][] {
  const all: Syntax[][] = [[]];
  for (const node of call.slice(1)) {
    if (node === ',') all.push([]);
    else all.at(-1)!.push(node);
  }
  return all;
}

/** Whether a callee is the helper's own code, which a minifier puts in place of its only call. */
function isInlineHelper(callee: Syntax): boolean {
  const tokens = ([callee] as unknown[]).flat(Infinity);
  return tokens.includes('writable') || tokens.includes('.defineProperty');
}

/** The key in `"symbol" != typeof (e = key) ? …`, which is what is left of esbuild's helper when it is inline. */
function testedKey([text, , , operator, operand]: Syntax[]): string | undefined {
  return isString(text) && spelling(text) === 'symbol' && operator === 'typeof' && operand
    ? lastToken(operand)
    : undefined;
}
