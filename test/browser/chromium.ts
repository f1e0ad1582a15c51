import { chromium } from 'playwright-core';
import { run, SLOW } from '../package/commands.js';

/** Starts the Chromium that is on the PATH, or that CHROMIUM names. */
export async function launchChromium() {
  const executablePath = process.env.CHROMIUM ?? (await run('.', 'sh', '-c', 'command -v chromium')).trim();
  return chromium.launch({ executablePath, timeout: SLOW });
}
