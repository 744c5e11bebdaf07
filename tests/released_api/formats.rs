//! The released items of `foretest_formats`.

use foretest_formats::gcov::*;
use foretest_formats::limits::*;
use foretest_formats::*;
use foretest_model::Granularity;
use foretest_model::KillMatrix;
use foretest_model::Ordering;
use foretest_model::Snapshot;
use foretest_model::Test;
use foretest_model::Unit;
use foretest_model::UnitId;
use std::borrow::Cow;
use std::io;
use std::io::Read;
use std::io::Write;
use std::path::Path;
use std::path::PathBuf;
use std::str::FromStr;

fn traits_of_assembly()
where
    foretest_formats::Assembly: Default,
{
}
fn fields_of_assembly(a: &foretest_formats::Assembly) {
    let foretest_formats::Assembly { .. } = a;
}
fn assembly_measures<'s>(a0: &'s mut Assembly, a1: Granularity) {
    <Assembly>::measures(a0, a1)
}
fn assembly_unit<'s>(a0: &'s mut Assembly, a1: Granularity, a2: Unit) -> UnitId {
    <Assembly>::unit(a0, a1, a2)
}
fn assembly_check<'s>(
    a0: &'s mut Assembly,
    a1: usize,
    a2: usize,
    a3: impl FnOnce(String, &str) -> Error,
) -> Result<()> {
    <Assembly>::check(a0, a1, a2, a3)
}
fn assembly_finish(a0: Assembly, a1: Vec<Test>) -> Snapshot {
    <Assembly>::finish(a0, a1)
}
fn call_spreadsheet_safe(a0: &str) -> Cow<'_, str> {
    foretest_formats::spreadsheet_safe(a0)
}
fn call_read_csv(a0: Text) -> Result<Table> {
    foretest_formats::read_csv(a0)
}
fn call_write_csv(a0: &mut dyn Write, a1: &Table) -> io::Result<()> {
    foretest_formats::write_csv(a0, a1)
}
fn call_detect(a0: &Text) -> Result<Format> {
    foretest_formats::detect(a0)
}
fn call_detect_folder(a0: &Path) -> Result<Format> {
    foretest_formats::detect_folder(a0)
}
fn call_files_in(a0: &Path) -> Result<Vec<PathBuf>> {
    foretest_formats::files_in(a0)
}
fn traits_of_format()
where
    foretest_formats::Format: Clone + Copy + std::fmt::Debug + PartialEq + Eq,
{
}
fn variants_of_format(a: foretest_formats::Format) {
    match a {
        Format::Lists => {}
        Format::Matrix => {}
        Format::Csv => {}
        Format::Jsonl => {}
        Format::Lcov => {}
        Format::Gcov => {}
        Format::Jacoco => {}
        Format::Faulttracer => {}
        Format::Pit => {}
        Format::Junit => {}
    }
}
fn alias_result<T>(a: foretest_formats::Result<T>) -> std::result::Result<T, Error> {
    a
}
fn traits_of_error()
where
    foretest_formats::Error: Clone + std::fmt::Debug + PartialEq + Eq,
{
}
fn fields_of_error(a: &foretest_formats::Error) {
    let foretest_formats::Error {
        file,
        line,
        problem,
        cure,
    } = a;
    let _: &PathBuf = file;
    let _: &Option<u64> = line;
    let _: &String = problem;
    let _: &String = cure;
}
fn error_new(a0: &Path, a1: impl Into<String>, a2: impl Into<String>) -> Error {
    <Error>::new(a0, a1, a2)
}
fn error_at(a0: Error, a1: u64) -> Error {
    <Error>::at(a0, a1)
}
fn error_io(a0: &Path, a1: &io::Error) -> Error {
    <Error>::io(a0, a1)
}
fn call_parse_reports(a0: &str) -> impl Iterator<Item = serde_json::Result<Report>> {
    foretest_formats::gcov::parse_reports(a0)
}
fn call_read_gcov_folder(a0: &Path) -> Result<Snapshot> {
    foretest_formats::gcov::read_gcov_folder(a0)
}
fn fields_of_report(a: &foretest_formats::gcov::Report) {
    let foretest_formats::gcov::Report {
        data_file, files, ..
    } = a;
    let _: &String = data_file;
    let _: &Vec<SourceReport> = files;
}
fn fields_of_source_report(a: &foretest_formats::gcov::SourceReport) {
    let foretest_formats::gcov::SourceReport { .. } = a;
}
fn report_path_of<'s>(a0: &'s Report, a1: &SourceReport) -> PathBuf {
    <Report>::path_of(a0, a1)
}
fn source_report_for_each_unit<'s>(
    a0: &'s SourceReport,
    a1: impl FnMut(Granularity, u32, &str, bool),
) {
    <SourceReport>::for_each_unit(a0, a1)
}
fn traits_of_contents()
where
    foretest_formats::Contents: Clone + std::fmt::Debug + Default + PartialEq,
{
}
fn fields_of_contents(a: &foretest_formats::Contents) {
    let foretest_formats::Contents { snapshot, kills } = a;
    let _: &Option<Snapshot> = snapshot;
    let _: &Option<KillMatrix> = kills;
}
fn call_read_jsonl(a0: Text) -> Result<Contents> {
    foretest_formats::read_jsonl(a0)
}
fn call_write_jsonl_snapshot(a0: &mut dyn Write, a1: &Snapshot) -> io::Result<()> {
    foretest_formats::write_jsonl_snapshot(a0, a1)
}
fn call_write_jsonl_kills(a0: &mut dyn Write, a1: &KillMatrix) -> io::Result<()> {
    foretest_formats::write_jsonl_kills(a0, a1)
}
fn traits_of_junit_reports()
where
    foretest_formats::JunitReports: Default,
{
}
fn fields_of_junit_reports(a: &foretest_formats::JunitReports) {
    let foretest_formats::JunitReports { logged, .. } = a;
    let _: &Vec<String> = logged;
}
fn junit_reports_read(a0: Text) -> Result<JunitReports> {
    <JunitReports>::read(a0)
}
fn junit_reports_read_folder(a0: &Path) -> Result<JunitReports> {
    <JunitReports>::read_folder(a0)
}
fn junit_reports_of<'s>(a0: &'s JunitReports, a1: &[String]) -> (Vec<Option<Test>>, Vec<String>) {
    <JunitReports>::of(a0, a1)
}
fn junit_reports_not_empty(a0: JunitReports, a1: &Path) -> Result<JunitReports> {
    <JunitReports>::not_empty(a0, a1)
}
fn call_read_lcov(a0: Text) -> Result<Snapshot> {
    foretest_formats::read_lcov(a0)
}
fn call_read_lcov_folder(a0: &Path) -> Result<Snapshot> {
    foretest_formats::read_lcov_folder(a0)
}
fn call_write_lcov(a0: &mut dyn Write, a1: &Snapshot) -> io::Result<()> {
    foretest_formats::write_lcov(a0, a1)
}
fn constant_whole_file_bytes() -> usize {
    foretest_formats::limits::WHOLE_FILE_BYTES
}
fn constant_tests() -> usize {
    foretest_formats::limits::TESTS
}
fn constant_units() -> usize {
    foretest_formats::limits::UNITS
}
fn call_read_lists(a0: Text) -> Result<Table> {
    foretest_formats::read_lists(a0)
}
fn call_write_lists(a0: &mut dyn Write, a1: &Table) -> io::Result<()> {
    foretest_formats::write_lists(a0, a1)
}
fn call_read_matrix(a0: Text) -> Result<Table> {
    foretest_formats::read_matrix(a0)
}
fn call_write_matrix(a0: &mut dyn Write, a1: &Table) -> io::Result<()> {
    foretest_formats::write_matrix(a0, a1)
}
fn traits_of_names()
where
    foretest_formats::Names: Clone + std::fmt::Debug,
{
}
fn fields_of_names(a: &foretest_formats::Names) {
    let foretest_formats::Names { .. } = a;
}
fn names_new(a0: &Path, a1: Vec<String>) -> Names {
    <Names>::new(a0, a1)
}
fn names_read(a0: Text) -> Result<Names> {
    <Names>::read(a0)
}
fn names_ordering<'s>(a0: &'s Names, a1: &[String]) -> Result<Ordering> {
    <Names>::ordering(a0, a1)
}
fn names_respell<'s, 'a>(a0: &'s Names, a1: impl IntoIterator<Item = &'a mut String>) {
    <Names>::respell(a0, a1)
}
fn names_check_same<'s>(a0: &'s Names, a1: &Path, a2: &[String]) -> Result<()> {
    <Names>::check_same(a0, a1, a2)
}
fn type_costs(_: foretest_formats::Costs) {}
fn fields_of_severities(a: &foretest_formats::Severities) {
    let foretest_formats::Severities { .. } = a;
}
fn costs_read(a0: Text) -> Result<Costs> {
    <Costs>::read(a0)
}
fn costs_tests<'s>(a0: &'s Costs) -> usize {
    <Costs>::tests(a0)
}
fn costs_named<'s>(a0: &'s Costs) -> Result<Vec<(String, f64)>> {
    <Costs>::named(a0)
}
fn costs_of<'s>(a0: &'s Costs, a1: &Names) -> Result<Vec<f64>> {
    <Costs>::of(a0, a1)
}
fn severities_read(a0: Text) -> Result<Severities> {
    <Severities>::read(a0)
}
fn severities_path<'s>(a0: &'s Severities) -> &'s Path {
    <Severities>::path(a0)
}
fn severities_faults<'s>(a0: &'s Severities) -> usize {
    <Severities>::faults(a0)
}
fn severities_of<'s>(a0: &'s Severities, a1: &str) -> Option<f64> {
    <Severities>::of(a0, a1)
}
fn traits_of_table()
where
    foretest_formats::Table: Clone + std::fmt::Debug + PartialEq + Eq,
{
}
fn fields_of_table(a: &foretest_formats::Table) {
    let foretest_formats::Table { .. } = a;
}
fn table_of_coverage(a0: Snapshot, a1: Granularity) -> Option<Table> {
    <Table>::of_coverage(a0, a1)
}
fn table_of_kills(a0: KillMatrix) -> Table {
    <Table>::of_kills(a0)
}
fn table_has_all_names<'s>(a0: &'s Table) -> bool {
    <Table>::has_all_names(a0)
}
fn table_names<'s>(a0: &'s Table) -> Vec<String> {
    <Table>::names(a0)
}
fn table_drop_lines_beyond<'s>(a0: &'s mut Table, a1: usize) {
    <Table>::drop_lines_beyond(a0, a1)
}
fn table_named(a0: Table, a1: &Names) -> Result<Table> {
    <Table>::named(a0, a1)
}
fn table_into_snapshot(a0: Table, a1: Granularity) -> Snapshot {
    <Table>::into_snapshot(a0, a1)
}
fn table_into_kills(a0: Table) -> KillMatrix {
    <Table>::into_kills(a0)
}
fn fields_of_text(a: &foretest_formats::Text) {
    let foretest_formats::Text { .. } = a;
}
fn text_open(a0: &Path) -> Result<Text> {
    <Text>::open(a0)
}
fn text_from_reader(a0: &Path, a1: impl Read + Send + 'static) -> Result<Text> {
    <Text>::from_reader(a0, a1)
}
fn text_read(a0: &Path) -> Result<String> {
    <Text>::read(a0)
}
fn text_path<'s>(a0: &'s Text) -> &'s Path {
    <Text>::path(a0)
}
fn text_head<'s>(a0: &'s Text) -> &'s str {
    <Text>::head(a0)
}
fn text_line_number<'s>(a0: &'s Text) -> u64 {
    <Text>::line_number(a0)
}
fn text_error<'s>(a0: &'s Text, a1: impl Into<String>, a2: impl Into<String>) -> Error {
    <Text>::error(a0, a1, a2)
}
fn text_next_line<'s>(a0: &'s mut Text) -> Result<Option<&'s str>> {
    <Text>::next_line(a0)
}
fn traits_of_element()
where
    foretest_formats::Element: Clone + std::fmt::Debug,
{
}
fn fields_of_element(a: &foretest_formats::Element) {
    let foretest_formats::Element { .. } = a;
}
fn fields_of_xml(a: &foretest_formats::Xml) {
    let foretest_formats::Xml { .. } = a;
}
fn element_name<'s>(a0: &'s Element) -> &'s str {
    <Element>::name(a0)
}
fn element_attribute<'s>(a0: &'s Element, a1: &str) -> Option<&'s str> {
    <Element>::attribute(a0, a1)
}
fn element_line<'s>(a0: &'s Element) -> u64 {
    <Element>::line(a0)
}
fn xml_open(a0: &Path) -> Result<Xml> {
    <Xml>::open(a0)
}
fn xml_new(a0: Text) -> Xml {
    <Xml>::new(a0)
}
fn xml_path<'s>(a0: &'s Xml) -> &'s Path {
    <Xml>::path(a0)
}
fn xml_root<'s>(a0: &'s mut Xml) -> Result<Element> {
    <Xml>::root(a0)
}
fn xml_child<'s>(a0: &'s mut Xml, a1: &Element) -> Result<Option<Element>> {
    <Xml>::child(a0, a1)
}
fn xml_text<'s>(a0: &'s mut Xml, a1: &Element) -> Result<String> {
    <Xml>::text(a0, a1)
}
fn xml_required<'s, T: FromStr>(a0: &'s Xml, a1: &Element, a2: &str) -> Result<T> {
    <Xml>::required(a0, a1, a2)
}
fn xml_optional<'s, T: FromStr>(a0: &'s Xml, a1: &Element, a2: &str) -> Result<Option<T>> {
    <Xml>::optional(a0, a1, a2)
}
fn xml_error<'s>(a0: &'s Xml, a1: impl Into<String>, a2: impl Into<String>) -> Error {
    <Xml>::error(a0, a1, a2)
}
