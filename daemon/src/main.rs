fn main() -> std::process::ExitCode {
    lumend::app::main()
}
