//! Exports traces over OTLP, as OpenTelemetry's own variables configure it.

use grantbook_shared::{Code, Result};
use opentelemetry::{
    Context, KeyValue,
    trace::{Link, SpanKind, TraceContextExt, TraceId},
};
use opentelemetry_otlp::SpanExporter;
use opentelemetry_sdk::{
    Resource,
    resource::{EnvResourceDetector, TelemetryResourceDetector},
    trace::{Config, Sampler, SamplingResult, SdkTracerProvider, ShouldSample},
};

use super::environment::variable;

/// It gives nothing unless an endpoint is set. Call it outside the async runtime.
pub fn provider() -> Result<Option<SdkTracerProvider>> {
    let is_off = variable("OTEL_SDK_DISABLED").is_some_and(|value| value.eq_ignore_ascii_case("true"))
        || variable("OTEL_TRACES_EXPORTER").is_some_and(|value| value.eq_ignore_ascii_case("none"));
    let Some((name, endpoint)) = exporter_setting("ENDPOINT").filter(|_| !is_off) else { return Ok(None) };
    if !reqwest::Url::parse(&endpoint).is_ok_and(|url| ["http", "https"].contains(&url.scheme())) {
        return Err(Code::Invalid.because(format!("Give {name} an address such as http://collector:4318.")));
    }
    if let Some((name, protocol)) = exporter_setting("PROTOCOL").filter(|(_, protocol)| protocol != "http/protobuf") {
        let message = format!("{name} is {protocol}, but the server sends only http/protobuf, usually to port 4318.");
        return Err(Code::Invalid.because(message));
    }
    require_known_sampler()?;
    let exporter = SpanExporter::builder().with_http().build();
    let exporter = exporter.map_err(|failure| Code::Invalid.because(format!("Cannot export traces: {failure}.")))?;
    let provider = SdkTracerProvider::builder().with_batch_exporter(exporter).with_resource(resource());
    Ok(Some(provider.with_sampler(RequestsOnly(Config::default().sampler)).build()))
}

/// The SDK would trace every request instead.
fn require_known_sampler() -> Result<()> {
    let Some(sampler) = variable("OTEL_TRACES_SAMPLER") else { return Ok(()) };
    let is_share = |text: String| text.parse().is_ok_and(|share: f64| (0.0..=1.0).contains(&share));
    match sampler.trim_start_matches("parentbased_") {
        "always_on" | "always_off" => Ok(()),
        "traceidratio" if variable("OTEL_TRACES_SAMPLER_ARG").is_none_or(is_share) => Ok(()),
        "traceidratio" => {
            Err(Code::Invalid.because("Give OTEL_TRACES_SAMPLER_ARG a number from 0 to 1, such as 0.01."))
        }
        _ => Err(Code::Invalid.because(format!("OTEL_TRACES_SAMPLER is {sampler}, which the server does not know."))),
    }
}

/// The name and the value of the variable for traces, or else of that for all signals.
fn exporter_setting(setting: &str) -> Option<(String, String)> {
    let names = [format!("OTEL_EXPORTER_OTLP_TRACES_{setting}"), format!("OTEL_EXPORTER_OTLP_{setting}")];
    names.into_iter().find_map(|name| variable(&name).map(|value| (name, value)))
}

/// Our name and version, unless the variables give others.
fn resource() -> Resource {
    let own = Resource::builder_empty()
        .with_service_name("grantbook")
        .with_attribute(KeyValue::new("service.version", env!("CARGO_PKG_VERSION")))
        .with_detectors(&[Box::new(TelemetryResourceDetector), Box::new(EnvResourceDetector::new())]);
    own.with_attributes(variable("OTEL_SERVICE_NAME").map(|name| KeyValue::new("service.name", name))).build()
}

/// The configured sampler decides on each request, and other spans follow their parent. Probes and background work have
/// none, and so are left out.
#[derive(Clone, Debug)]
struct RequestsOnly(Box<dyn ShouldSample>);

impl ShouldSample for RequestsOnly {
    fn should_sample(
        &self,
        parent: Option<&Context>,
        trace: TraceId,
        name: &str,
        kind: &SpanKind,
        attributes: &[KeyValue],
        links: &[Link],
    ) -> SamplingResult {
        let sampler: &dyn ShouldSample = match kind {
            SpanKind::Server => &*self.0,
            _ if parent.is_some_and(|parent| parent.span().span_context().is_sampled()) => &Sampler::AlwaysOn,
            _ => &Sampler::AlwaysOff,
        };
        sampler.should_sample(parent, trace, name, kind, attributes, links)
    }
}
