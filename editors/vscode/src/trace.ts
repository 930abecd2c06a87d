import * as vscode from "vscode";

const TRACE_SETTING = "treeless.trace.server";

/**
 * The log, as the language client should see it for tracing. The client traces only into a channel
 * whose level is Trace, which an extension cannot set, so this one takes its level from the setting.
 */
export function traceChannel(
  log: vscode.LogOutputChannel,
  { subscriptions }: vscode.ExtensionContext,
): vscode.LogOutputChannel {
  const level = () =>
    vscode.workspace.getConfiguration().get(TRACE_SETTING) === "off"
      ? vscode.LogLevel.Info
      : vscode.LogLevel.Trace;
  const levelChanged = new vscode.EventEmitter<vscode.LogLevel>();
  subscriptions.push(
    levelChanged,
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration(TRACE_SETTING)) {
        levelChanged.fire(level());
      }
    }),
  );
  return {
    ...log,
    get logLevel() {
      return level();
    },
    onDidChangeLogLevel: levelChanged.event,
    trace: log.info.bind(log),
  };
}
