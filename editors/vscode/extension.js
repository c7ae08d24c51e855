// Starts `lfml lsp` for LF/ML and Twelf files.
const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const server = { command: workspace.getConfiguration("lfml").get("path"), args: ["lsp"] };
  client = new LanguageClient("lfml", "LF/ML", server, {
    documentSelector: ["lfml", "twelf"].flatMap((language) => [
      { language, scheme: "file" },
      { language, scheme: "untitled" },
    ]),
    synchronize: { fileEvents: workspace.createFileSystemWatcher("**/*.{lfml,elf,thm,cfg}") },
  });
  return client.start();
};

exports.deactivate = () => client?.stop();
