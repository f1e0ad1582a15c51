interface Output {
  write(text: string): unknown;
}

/** All that the editor prints goes through here, so that no text can move the cursor or retitle the window. */
export class Terminal {
  readonly #stdout: Output;
  readonly #stderr: Output;

  constructor(stdout: Output, stderr: Output) {
    this.#stdout = stdout;
    this.#stderr = stderr;
  }

  print(text: string): void {
    this.#stdout.write(`${escapeControls(text)}\n`);
  }

  /** Prints the cause of a failure, on one line. */
  fail(cause: string): void {
    const lines = cause.split('\n').map((line) => line.trim());
    this.#stderr.write(`${escapeControls(lines.join(' '))}\n`);
  }
}

/** Leaves tabs and line ends alone. The escapes are JSON's, so printed JSON keeps its meaning. */
function escapeControls(text: string): string {
  return text.replace(
    /(?!\t|\r?\n)\p{Control}/gu,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
