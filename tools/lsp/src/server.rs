//! The life of a connection: its handshake, its open files, and which handler gets each message.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::mpsc::Receiver;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};
use terrace_ir::internal::contain_panic;

use crate::document::Document;
use crate::protocol::{Opened, Refusal, parameter};
use crate::requests::File;
use crate::transport::Incoming;
use crate::vocabulary::Vocabulary;

const URI: &str = "/textDocument/uri";

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Starting,
    Serving,
    ShutDown,
}

pub(crate) struct Server<W> {
    vocabulary: Vocabulary,
    output: W,
    stage: Stage,
    /// Whether the editor takes a file's symbols as a tree.
    nests_symbols: bool,
    documents: BTreeMap<String, Document>,
}

impl<W: Write> Server<W> {
    pub fn new(vocabulary: Vocabulary, output: W) -> Self {
        Self { vocabulary, output, stage: Stage::Starting, nests_symbols: false, documents: BTreeMap::new() }
    }

    pub fn run(mut self, incoming: &Receiver<Incoming>) -> io::Result<ExitCode> {
        loop {
            // Diagnostics wait for a pause in the edits, or for a request, which needs the same reading.
            let waiting = incoming.try_recv().ok();
            if !matches!(&waiting, Some(Ok(Message::Notification(it))) if it.method == "textDocument/didChange")
            {
                self.publish()?;
            }
            match waiting.or_else(|| incoming.recv().ok()) {
                None => break,
                Some(Ok(Message::Notification(it))) if it.method == "exit" => break,
                Some(Ok(Message::Notification(notification))) => self.heed(&notification)?,
                Some(Ok(Message::Request(request))) => self.respond(request)?,
                Some(Ok(Message::Response(_))) => {}
                Some(Err(malformed)) => malformed.answer(&mut self.output)?,
            }
        }
        Ok(if self.stage == Stage::ShutDown { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }

    fn notify(&mut self, method: &str, params: Value) -> io::Result<()> {
        Message::from(Notification::new(method.to_owned(), params)).write(&mut self.output)
    }

    fn publish(&mut self) -> io::Result<()> {
        while let Some((uri, document)) = self.documents.iter_mut().find(|(_, it)| !it.is_published) {
            document.is_published = true;
            let diagnostics = File::new(uri, document, &self.vocabulary).diagnostics();
            let mut params = json!({ "uri": uri, "diagnostics": diagnostics });
            if let Some(version) = document.version {
                params["version"] = version.into();
            }
            self.notify("textDocument/publishDiagnostics", params)?;
        }
        Ok(())
    }

    fn heed(&mut self, Notification { method, params }: &Notification) -> io::Result<()> {
        let outcome = match method.as_str() {
            _ if self.stage != Stage::Serving => Ok(()),
            "textDocument/didOpen" => parameter(params, "/textDocument").map(|opened: Opened| {
                self.documents.insert(opened.uri.clone(), Document::new(opened));
            }),
            "textDocument/didChange" => self.change(params),
            "textDocument/didClose" => match parameter::<&str>(params, URI) {
                Ok(uri) => {
                    self.documents.remove(uri);
                    return self
                        .notify("textDocument/publishDiagnostics", json!({ "uri": uri, "diagnostics": [] }));
                }
                Err(refusal) => Err(refusal),
            },
            _ => Ok(()),
        };
        outcome.or_else(|Refusal { message, .. }| {
            self.notify("window/logMessage", json!({ "type": 1, "message": format!("{method}: {message}") }))
        })
    }

    fn change(&mut self, params: &Value) -> Result<(), Refusal> {
        let uri = parameter(params, URI)?;
        let document = self.documents.get_mut(uri).ok_or_else(|| not_open(uri))?;
        document
            .change(parameter(params, "/contentChanges")?, parameter(params, "/textDocument/version").ok());
        Ok(())
    }

    fn respond(&mut self, Request { id, method, params }: Request) -> io::Result<()> {
        let outcome = contain_panic(|| self.answer(&method, &params))
            .unwrap_or_else(|panic| Err(Refusal::new(ErrorCode::InternalError, panic)));
        let response = match outcome {
            Ok(result) => Response::new_ok(id, result),
            Err(Refusal { code, message }) => Response::new_err(id, code as i32, message),
        };
        Message::from(response).write(&mut self.output)
    }

    fn answer(&mut self, method: &str, params: &Value) -> Result<Value, Refusal> {
        match (self.stage, method) {
            (Stage::Starting, "initialize") => {
                let nests = "/capabilities/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport";
                (self.stage, self.nests_symbols) =
                    (Stage::Serving, parameter(params, nests).unwrap_or(false));
                Ok(introduction())
            }
            (Stage::Starting, _) => {
                Err(Refusal::new(ErrorCode::ServerNotInitialized, "'initialize' comes first"))
            }
            (Stage::Serving, "initialize") => {
                Err(Refusal::new(ErrorCode::InvalidRequest, "it has started already"))
            }
            (Stage::Serving, "shutdown") => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            (Stage::Serving, _) => self.answer_about_files(method, params),
            (Stage::ShutDown, _) => Err(Refusal::new(ErrorCode::InvalidRequest, "the server has shut down")),
        }
    }

    fn answer_about_files(&self, method: &str, params: &Value) -> Result<Value, Refusal> {
        let file = || {
            let uri = parameter(params, URI)?;
            Ok(File::new(uri, self.documents.get(uri).ok_or_else(|| not_open(uri))?, &self.vocabulary))
        };
        let position = || parameter(params, "/position");
        Ok(match method {
            "textDocument/hover" => file()?.hover(position()?).into(),
            "textDocument/definition" => file()?.definition(position()?).into(),
            "textDocument/references" => {
                let with_definition = parameter(params, "/context/includeDeclaration").unwrap_or(true);
                file()?.references(position()?, with_definition).into()
            }
            "textDocument/documentHighlight" => file()?.highlights(position()?).into(),
            "textDocument/prepareRename" => file()?.prepare_rename(position()?).into(),
            "textDocument/rename" => file()?
                .rename(position()?, parameter(params, "/newName")?)
                .map_err(|problem| Refusal::new(ErrorCode::RequestFailed, problem))?,
            "textDocument/completion" => file()?.completions(position()?),
            "textDocument/documentSymbol" if self.nests_symbols => file()?.symbol_tree().into(),
            "textDocument/documentSymbol" => file()?.symbol_list("").into(),
            "workspace/symbol" => {
                let query = parameter(params, "/query")?;
                let files = self.documents.iter().map(|(uri, it)| File::new(uri, it, &self.vocabulary));
                files.flat_map(|file| file.symbol_list(query)).collect()
            }
            _ => {
                return Err(Refusal::new(
                    ErrorCode::MethodNotFound,
                    format_args!("unknown method '{method}'"),
                ));
            }
        })
    }
}

fn not_open(uri: &str) -> Refusal {
    Refusal::new(ErrorCode::InvalidParams, format_args!("'{uri}' is not open"))
}

fn introduction() -> Value {
    const INCREMENTAL: u8 = 2;
    json!({
        "serverInfo": { "name": "terrace", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": INCREMENTAL },
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "documentHighlightProvider": true,
            "renameProvider": { "prepareProvider": true },
            "completionProvider": { "triggerCharacters": ["%", "^", "@", "#", "!", "."] },
            "documentSymbolProvider": true,
            "workspaceSymbolProvider": true,
        },
    })
}
