import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const onPath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)));

export const browserPath = process.env.GRAFTWORK_TEST_BROWSER ?? onPath.find((path) => existsSync(path));

export function launchBrowser() {
  if (!browserPath) throw new Error('Install Chromium, or name it in GRAFTWORK_TEST_BROWSER.');
  return chromium.launch({ executablePath: browserPath, args: ['--disable-quic', '--disable-gpu'] });
}
