/// <reference types="node" preserve="true" />
// The public library. What is exported here keeps working in later releases.

export { InputError, LocbedError } from './core/errors.js';
export { type Log, type Progress, silentLog } from './core/log.js';

// The vocabulary
export type { EchoTiming, ExchangeTiming, Link, ReportedRange, Timing } from './channel/link.js';
export type { Antennas, Hypothesis, LinkMeasurement, Observation } from './channel/observation.js';
export { type Path, synthesize } from './channel/path.js';
export type { Anchor, Bounds, Floor, MeasurementPoint, Position, Site, Wall } from './channel/site.js';
export {
  type Frame,
  lineLayout,
  shapeOf,
  type Sounding,
  type SoundingLayout,
  type SoundingStream,
  type Uncalibrated,
} from './channel/sounding.js';

// Captures
export { type Conversion, convertCapture, type ConvertOptions } from './analysis/convert.js';
export { inspectCapture, type Inspection, type InspectOptions } from './analysis/inspect.js';
export { writeReference, type WrittenReference } from './analysis/reference.js';
export { splitFrames, type SplitResult } from './analysis/split.js';
export { writeSounding } from './formats/write-sounding.js';
export type { CleanFrame, CleanSounding } from './wifi/clean/clean-sounding.js';
export { type CaptureOptions, openSounding } from './wifi/open-sounding.js';

// Paths, angles and ranges
export type { FramePaths, ReportedPath } from './analysis/paths-worker.js';
export { type PathsOptions, resolveFrames } from './analysis/paths.js';
export { measureRanges, type RangeLink, type RangeOptions } from './analysis/range.js';
export { analyzeSrs, type SrsAnalysis, type SrsAnalysisOptions, type SrsSounding } from './analysis/srs.js';
export type { Decomposition, EstimatedPath, LinkEstimate, LinkEstimator, PathEstimator } from './estimate/estimator.js';
export { pathBounds } from './estimate/bound.js';
export { decomposeJointly } from './estimate/index.js';
export type { LeftOut } from './estimate/left-out.js';
export { PATH_METHODS } from './methods/path-methods.js';
export type { Cell } from './lte/cell.js';

// Positions
export { locate, type Located, type LocateOptions, type PointFix } from './analysis/locate.js';
export type { TableLayout } from './formats/table.js';
export { type MeasuringAnchor, positionBound } from './locate/bound.js';
export type { ErrorEllipse, Fix, Fusion, FusionScene } from './locate/fusion.js';
export type { Noise } from './locate/fusion.js';
export { fitNoise } from './locate/noise.js';
export { type Method, METHODS } from './methods/methods.js';
export type { TimedPoint } from './track/track.js';
export { trackClient } from './track/track.js';
export { type LiveOptions, LiveTracker, trackLive } from './track/live.js';
export { followLocate, type FollowOptions } from './analysis/locate-follow.js';
export type { PointFailure } from './analysis/locate-options.js';
export type { Pose, Trajectory } from './channel/trajectory.js';
export { formatTum, readTrajectory } from './formats/trajectory.js';
export { type ClockFit, fitClockOffset } from './track/clock-offset.js';

// Site models
export { surveyTable, type TableSurveyOptions } from './analysis/survey.js';
export { type RunSurveyOptions, surveyRun } from './campaign/survey/survey-run.js';
export { readSiteModel, writeSiteModel } from './site/model-file.js';
export type { Finding as SiteFinding, SiteModel } from './site/model.js';

// Sensing
export { type BreathingOptions, measureBreathing } from './analysis/breathing.js';
export { findReflectors, type Reflector } from './analysis/reflectors.js';
export { type LinkEnds, placeReflection, type Reflection } from './sense/reflector.js';
export type { Breather, Breathing } from './sense/summary.js';
export { type BreathingPerson, type BreathingScene, simulateBreathing, THESIS_ROOM } from './sim/breathing.js';

// Radios. `z` is for the settings of an adapter.
export { z } from 'zod';
export type {
  Finding,
  Operator,
  PointCapture,
  Radio,
  RadioAdapter,
  RadioContext,
  RadioDescription,
  RadioSite,
  Technology,
  WalkCapture,
  WalkPiece,
  WalkPlan,
} from './radios/adapter.js';
export { checkThisComputer } from './radios/doctor/this-computer.js';
export { type PatchReport, patchSrsran } from './radios/srsran/patch.js';
export type { Recording } from './recordings/recording.js';

// Campaigns
export { type AnalyzeOptions, analyzeRun } from './campaign/analyze.js';
export { calibrateRadio, type CalibrationOutcome } from './campaign/calibrate.js';
export type { Attendant, Outset, WalkUnderWay } from './campaign/capture/attendant.js';
export { checkCampaign } from './campaign/doctor.js';
export { type ExportOptions, exportRun, type RunExport } from './campaign/export/export-run.js';
export { loadCampaign, type LoadedCampaign } from './campaign/file/load.js';
export type { Campaign } from './campaign/file/schema.js';
export { type Forecast, forecastRun } from './campaign/forecast.js';
export type {
  AppliedSite,
  MethodTime,
  RunFinding,
  RunResults,
  ScoredFix,
  ScoredObservation,
  SummaryRow,
  WalkResult,
} from './campaign/results.js';
export { monitorCampaign, type MonitorOptions } from './campaign/monitor/monitor.js';
export type { MonitorState } from './campaign/monitor/state.js';
export { type Plan, planCampaign, type PlanOptions, type RadioPlan } from './campaign/plan/plan.js';
export { runCampaign, type RunOptions, type RunState } from './campaign/run.js';
export { writeRecordedCampaign } from './campaign/starter.js';
export { loadRunResults } from './campaign/store/outputs.js';

// Reports
export { compareRuns, type Comparison, comparisonSummary, type ComparisonSummary } from './report/comparison.js';
export { type LivePage, startLivePage } from './report/live/server.js';
export { writePlan } from './report/plan/write-plan.js';
export { writeComparison } from './report/write-comparison.js';
export { writeReport } from './report/write-report.js';
