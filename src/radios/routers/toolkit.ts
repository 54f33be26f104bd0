import type { WifiChannel } from '../../wifi/chanspec.js';

/** Of both kinds of router. */
export const CORES = 4;

export const COUNTRY_FIX = 'Check that you may send on this channel.';

export type Role = 'client' | 'anchor';
/** A program of the toolkit's folder and its arguments. */
export type ToolCall = readonly string[];

/** How one set of the authors' tools is called. All that differs between the kinds of router is here. */
export interface Toolkit {
  name: string;
  technology: 'ac' | 'ax';
  model: string;
  firmware: string;
  radioInterface: string;
  /** Inside the tools directory. It has reload.sh and tcpdump. */
  folder: string;
  /** What the tools do to the regulatory domain, as a sentence. */
  countryWarning: string;
  /** Why there are no ranges, where the user did not choose that. */
  angleOnlyWarning?: string;
  channel: WifiChannel;
  streams: number;
  /** Run once after the driver is loaded. They tune the radio, which voids its calibration. */
  configure: Record<Role, ToolCall[]>;
  /** A program without arguments, run before each capture. */
  beforeCapture?: string;
  /** If set, every router sends timestamped frames until it is stopped; if not, the client sends a train and ends. */
  ranging: boolean;
  /** `length` is a multiple of what one point takes. */
  send(length: number): ToolCall;
  sendSeconds: number;
  /** The transmitter address of the router that has this IPv4 address. */
  macOf(address: string): string;
  /** Of the traces of one point, for this many anchors. */
  bytesPerPoint(anchors: number): number;
  /** The packets that one router captures while the frames are sent. */
  recordsPerS(anchors: number): number;
}

/** Every program that the toolkit calls, by its path from the toolkit's folder. */
export function programsOf(toolkit: Toolkit, role: Role): string[] {
  const calls = [...toolkit.configure[role], toolkit.send(1)];
  const programs = ['./reload.sh', './tcpdump', toolkit.beforeCapture ?? [], calls.map(([program]) => program)];
  return programs.flat();
}

/** What the operator must know before the routers send. */
export function warningsOf({ countryWarning, angleOnlyWarning }: Toolkit): string[] {
  return [`${countryWarning} ${COUNTRY_FIX}`, ...(angleOnlyWarning ? [angleOnlyWarning] : [])];
}

/** Equal for two toolkits that leave a router tuned the same way. */
export function setupOf({ folder, configure }: Toolkit, role: Role): string {
  return `${folder}: ${configure[role].map((call) => call.join(' ')).join('; ')}`;
}
