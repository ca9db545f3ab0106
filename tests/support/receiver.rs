//! A receiver of webhooks on this machine, which notes each request and answers as it is told.

use std::{
    collections::BTreeMap,
    io::{BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    sync::{Arc, Mutex},
    time::Instant,
};

use serde_json::Value;

#[derive(Clone)]
pub struct Delivery {
    pub headers: BTreeMap<String, String>,
    pub body: String,
    pub at: Instant,
    pub was_taken: bool,
}

impl Delivery {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap()
    }

    pub fn id(&self) -> String {
        self.headers["webhook-id"].clone()
    }
}

#[derive(Clone)]
pub struct Receiver {
    pub url: String,
    /// The status, and any further lines of the head. With none, it never answers.
    answer: Arc<Mutex<Option<String>>>,
    deliveries: Arc<Mutex<Vec<Delivery>>>,
}

impl Receiver {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/secret-path", listener.local_addr().unwrap());
        let receiver = Self { url, answer: Arc::new(Some("200 OK".to_owned()).into()), deliveries: Arc::default() };
        let own = receiver.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let own = own.clone();
                std::thread::spawn(move || own.serve(stream));
            }
        });
        receiver
    }

    pub fn answers(&self, head: Option<&str>) {
        *self.answer.lock().unwrap() = head.map(str::to_owned);
    }

    pub fn attempts(&self) -> Vec<Delivery> {
        self.deliveries.lock().unwrap().clone()
    }

    pub fn taken(&self) -> Vec<Delivery> {
        self.attempts().into_iter().filter(|delivery| delivery.was_taken).collect()
    }

    fn serve(&self, mut stream: TcpStream) -> Option<()> {
        let mut reader = BufReader::new(stream.try_clone().ok()?);
        loop {
            let head = Vec::from_iter((&mut reader).lines().map_while(Result::ok).take_while(|line| !line.is_empty()));
            let fields = head.iter().filter_map(|line| line.split_once(": "));
            let headers: BTreeMap<_, _> = fields.map(|(name, value)| (name.to_lowercase(), value.to_owned())).collect();
            let mut body = vec![0; headers.get("content-length")?.parse().ok()?];
            reader.read_exact(&mut body).ok()?;
            let answer = self.answer.lock().unwrap().clone();
            let was_taken = answer.as_ref().is_some_and(|answer| answer.starts_with('2'));
            let delivery = Delivery { headers, body: String::from_utf8(body).ok()?, at: Instant::now(), was_taken };
            self.deliveries.lock().unwrap().push(delivery);
            if let Some(answer) = answer {
                stream.write_all(format!("HTTP/1.1 {answer}\r\nContent-Length: 0\r\n\r\n").as_bytes()).ok()?;
            }
        }
    }
}
