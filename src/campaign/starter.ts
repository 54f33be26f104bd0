import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, extname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { codeOf, InputError } from '../core/errors.js';
import { packageFile } from '../core/package-files.js';

/** Writes a campaign to start from and gives its path. A folder gets a campaign.yaml. Nothing is overwritten. */
export function writeStarterCampaign(target = '.'): string {
  const isFolder = statSync(target, { throwIfNoEntry: false })?.isDirectory() ?? extname(target) === '';
  const file = isFolder ? join(target, 'campaign.yaml') : target;
  const schemaLine = `# yaml-language-server: $schema=${pathToFileURL(packageFile('dist/campaign.schema.json')).href}\n`;
  mkdirSync(dirname(resolve(file)), { recursive: true });
  try {
    writeFileSync(file, schemaLine + readFileSync(packageFile('examples/starter.yaml'), 'utf8'), { flag: 'wx' });
  } catch (error) {
    throw codeOf(error) === 'EEXIST' ? new InputError('the file exists', { file, fix: 'Name a new one.' }) : error;
  }
  return file;
}
