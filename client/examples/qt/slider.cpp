// A slider for one light, on code from qdbusxml2cpp. Each line of standard input is a position.
// It prints the light's Brightness and what it shows, and keeps a second light lit while it runs.
//
// Usage: slider [--session] LIGHT BADGE

#include <iostream>
#include <optional>
#include <unistd.h>

#include "lumend.h"

using States = QMap<QString, QVariantMap>;
using Shown = QMap<QString, QByteArray>;

static const QString service = "org.lumend1";

class Slider : public QObject {
    Q_OBJECT

public:
    Slider(QDBusConnection bus, const QString &light, const QString &badge)
        : light(light), badge(badge), bus(bus), daemons(service, bus)
    {
        // Qt's proxies do not follow properties by themselves.
        const auto element = QString(light).replace(QRegularExpression("[^A-Za-z0-9]"), "_");
        bus.connect(service, "/org/lumend1/leds/" + element, "org.freedesktop.DBus.Properties",
                    "PropertiesChanged", this, SLOT(onChanged(QString, QVariantMap)));
        bus.interface()->startService(service);
        connect(&daemons, &QDBusServiceWatcher::serviceOwnerChanged, this,
                [this](auto, auto, const QString &owner) { onDaemon(owner); });
        onDaemon(bus.interface()->serviceOwner(service));
    }

    // One call is under way at a time, and the newest position replaces any that waits.
    void moveTo(uint level)
    {
        position = level;
        sendPosition();
    }

    void quitWhenSent()
    {
        hasInputEnded = true;
        sendPosition();
    }

private Q_SLOTS:
    void onChanged(const QString &, const QVariantMap &values)
    {
        if (values.contains("Brightness"))
            std::cout << "brightness " << values["Brightness"].toUInt() << std::endl;
    }

private:
    // A claim ends with its daemon, so it is made again for each new daemon. Calls go to the
    // daemon's unique name, so that the broker never starts one that somebody has stopped.
    void onDaemon(const QString &owner)
    {
        manager.reset();
        isSending = false;
        if (owner.isEmpty())
            return sendPosition();
        manager.emplace(owner, "/org/lumend1", bus);
        then(manager->Claim({{badge, {{"Effect", "default-on"}}}}, 10, 0), [](auto reply) {
            if (!reply.isError())
                std::cout << "claimed " << qPrintable(reply.value().path()) << std::endl;
        });
        sendPosition();
        watch(0);
    }

    void sendPosition()
    {
        if (hasInputEnded && (!manager || (!isSending && !position)))
            QCoreApplication::quit();
        if (!manager || isSending || !position)
            return;
        isSending = true;
        then(manager->Apply({{light, {{"Brightness", *std::exchange(position, {})}}}}), [this](auto) {
            isSending = false;
            sendPosition();
        });
    }

    void watch(qulonglong frame)
    {
        then(manager->AwaitShown({light}, frame), [this](QDBusPendingReply<qulonglong, Shown> reply) {
            if (reply.isError())
                return;
            std::cout << "shown";
            for (const char level : reply.argumentAt<1>().value(light))
                std::cout << ' ' << int(uchar(level));
            std::cout << std::endl;
            watch(reply.argumentAt<0>());
        });
    }

    // The watcher is deleted with its manager, so a reply from an old daemon is never mistaken for
    // one from the new daemon.
    template <typename Reply, typename Handler> void then(const Reply &reply, Handler handle)
    {
        auto *watcher = new QDBusPendingCallWatcher(reply, &*manager);
        connect(watcher, &QDBusPendingCallWatcher::finished, this, [=] {
            watcher->deleteLater();
            if (reply.isError())
                std::cerr << "slider: " << qPrintable(reply.error().message()) << std::endl;
            handle(reply);
        });
    }

    const QString light, badge;
    QDBusConnection bus;
    QDBusServiceWatcher daemons;
    std::optional<OrgLumend1ManagerInterface> manager;
    std::optional<uint> position;
    bool isSending = false, hasInputEnded = false;
};

int main(int argc, char **argv)
{
    QCoreApplication application(argc, argv);
    qDBusRegisterMetaType<States>();
    qDBusRegisterMetaType<Shown>();

    auto arguments = application.arguments().mid(1);
    const bool isSession = arguments.removeOne("--session");
    if (arguments.size() != 2) {
        std::cerr << "usage: slider [--session] LIGHT BADGE" << std::endl;
        return 2;
    }
    Slider slider(isSession ? QDBusConnection::sessionBus() : QDBusConnection::systemBus(),
                  arguments[0], arguments[1]);

    QFile input;
    if (!input.open(STDIN_FILENO, QIODevice::ReadOnly | QIODevice::Unbuffered))
        return 1;
    QSocketNotifier notifier(STDIN_FILENO, QSocketNotifier::Read);
    QObject::connect(&notifier, &QSocketNotifier::activated, [&] {
        const auto line = input.readLine();
        notifier.setEnabled(!line.isEmpty());
        line.isEmpty() ? slider.quitWhenSent() : slider.moveTo(line.trimmed().toUInt());
    });
    return application.exec();
}

#include "slider.moc"
