<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<OfficeApp xmlns="http://schemas.microsoft.com/office/appforoffice/1.1"
           xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
           xmlns:bt="http://schemas.microsoft.com/office/officeappbasictypes/1.0"
           xsi:type="TaskPaneApp">
  <Id>7f1d5c3a-9b64-4e28-a5d7-3c8e0b6f42a9</Id>
  <!-- Raise the version with every change to this file or to the catalogue, here, in Metadata.Url and in package addin. -->
  <Version>1.1.0.0</Version>
  <ProviderName>Snell</ProviderName>
  <DefaultLocale>en-US</DefaultLocale>
  <DisplayName DefaultValue="Snell"/>
  <Description DefaultValue="American option prices, Greeks, implied volatilities and exercise boundaries in cells, computed on this computer."/>
  <IconUrl DefaultValue="https://localhost:47843/assets/icon-32.png"/>
  <HighResolutionIconUrl DefaultValue="https://localhost:47843/assets/icon-64.png"/>
  <SupportUrl DefaultValue="https://localhost:47843/"/>
  <Hosts>
    <Host Name="Workbook"/>
  </Hosts>
  <Requirements>
    <Sets DefaultMinVersion="1.1">
      <Set Name="SharedRuntime" MinVersion="1.1"/>
    </Sets>
  </Requirements>
  <DefaultSettings>
    <SourceLocation DefaultValue="https://localhost:47843/taskpane.html"/>
  </DefaultSettings>
  <Permissions>ReadWriteDocument</Permissions>
  <VersionOverrides xmlns="http://schemas.microsoft.com/office/taskpaneappversionoverrides" xsi:type="VersionOverridesV1_0">
    <Hosts>
      <Host xsi:type="Workbook">
        <Runtimes>
          <Runtime resid="Taskpane.Url" lifetime="long"/>
        </Runtimes>
        <AllFormFactors>
          <!-- There is no Namespace, so that names are bare. An empty one would stop the add-in loading. -->
          <ExtensionPoint xsi:type="CustomFunctions">
            <Script>
              <SourceLocation resid="Script.Url"/>
            </Script>
            <Page>
              <SourceLocation resid="Taskpane.Url"/>
            </Page>
            <Metadata>
              <SourceLocation resid="Metadata.Url"/>
            </Metadata>
          </ExtensionPoint>
        </AllFormFactors>
        <DesktopFormFactor>
          <FunctionFile resid="Taskpane.Url"/>
          <ExtensionPoint xsi:type="PrimaryCommandSurface">
            <OfficeTab id="TabHome">
              <Group id="Snell.Group">
                <Label resid="Snell.Label"/>
                <Icon>
                  <bt:Image size="16" resid="Icon.16"/>
                  <bt:Image size="32" resid="Icon.32"/>
                  <bt:Image size="80" resid="Icon.80"/>
                </Icon>
                <Control xsi:type="Button" id="Snell.Button">
                  <Label resid="Snell.Label"/>
                  <Supertip>
                    <Title resid="Snell.Label"/>
                    <Description resid="Snell.Tip"/>
                  </Supertip>
                  <Icon>
                    <bt:Image size="16" resid="Icon.16"/>
                    <bt:Image size="32" resid="Icon.32"/>
                    <bt:Image size="80" resid="Icon.80"/>
                  </Icon>
                  <Action xsi:type="ShowTaskpane">
                    <SourceLocation resid="Taskpane.Url"/>
                  </Action>
                </Control>
              </Group>
            </OfficeTab>
          </ExtensionPoint>
        </DesktopFormFactor>
      </Host>
    </Hosts>
    <Resources>
      <bt:Images>
        <bt:Image id="Icon.16" DefaultValue="https://localhost:47843/assets/icon-16.png"/>
        <bt:Image id="Icon.32" DefaultValue="https://localhost:47843/assets/icon-32.png"/>
        <bt:Image id="Icon.80" DefaultValue="https://localhost:47843/assets/icon-80.png"/>
      </bt:Images>
      <bt:Urls>
        <bt:Url id="Taskpane.Url" DefaultValue="https://localhost:47843/taskpane.html"/>
        <bt:Url id="Script.Url" DefaultValue="https://localhost:47843/snell.js"/>
        <bt:Url id="Metadata.Url" DefaultValue="https://localhost:47843/functions.json?v=1.1.0.0"/>
      </bt:Urls>
      <bt:ShortStrings>
        <bt:String id="Snell.Label" DefaultValue="Snell"/>
      </bt:ShortStrings>
      <bt:LongStrings>
        <bt:String id="Snell.Tip" DefaultValue="Price an option or a position, value a chain, or look up a function."/>
      </bt:LongStrings>
    </Resources>
  </VersionOverrides>
</OfficeApp>
